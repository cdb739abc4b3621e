#include "src/import/wall_grid.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace mzles {
namespace {

/// How far the walls lie from the centre, if the places stop short of them. Chebyshev-Gauss points
/// lie an eighth of a cell from theirs.
double reach_of_walls(const std::vector<double>& places, double centre) {
  const double angle = std::numbers::pi / static_cast<double>(places.size());
  const double gauss = (centre - places[0]) / std::cos(angle / 2);
  for (std::size_t j = 0; j < places.size(); ++j) {
    if (std::abs(centre - gauss * std::cos(angle * (static_cast<double>(j) + 0.5)) - places[j]) >
            1e-5 * gauss ||
        places.size() < 4) {
      return centre - places[0] + (places[1] - places[0]) / 2;
    }
  }
  return gauss;
}

}  // namespace

WallGrid WallGrid::of(const std::vector<double>& places, bool ends_are_walls) {
  const double centre = (places[0] + places.back()) / 2;
  const double reach = places.back() - centre;
  const double cell = places[1] - places[0];
  const bool is_unit =
      std::abs(reach - 1) < 1e-5 || (!ends_are_walls && std::abs(reach - 1) <= cell);
  WallGrid grid{{}, is_unit ? 1 : ends_are_walls ? reach : reach_of_walls(places, centre)};
  for (const double place : places) {
    grid.heights.push_back((place - centre) / grid.half_height);
  }
  return grid;
}

bool WallGrid::is_lobatto() const {
  return std::ranges::equal(heights, lobatto_points(std::ssize(heights)),
                            [](double a, double b) { return std::abs(a - b) < 1e-6; });
}

std::vector<double> WallGrid::faces() const {
  std::vector<double> exact{-1};  // if each centre lies midway between its faces
  std::vector<double> midway{-1};
  for (std::size_t j = 0; j < heights.size(); ++j) {
    exact.push_back(2 * heights[j] - exact.back());
    midway.push_back(j + 1 < heights.size() ? (heights[j] + heights[j + 1]) / 2 : 1);
  }
  const auto is_near = [&](double a, double b) {
    return std::abs(a - b) < 0.3 / static_cast<double>(heights.size());
  };
  const bool is_exact = std::abs(exact.back() - 1) < 1e-5 && std::ranges::is_sorted(exact) &&
                        std::ranges::equal(exact, midway, is_near);
  return is_exact ? exact : midway;
}

GridValues on_lobatto_points(const GridValues& grid, const std::vector<double>& heights,
                             Index count) {
  struct Node {
    double height;
    Index plane;  // -1 for a wall that the grid lacks
  };
  constexpr double hair = 1e-6;
  std::vector<Node> nodes;
  for (Index plane = 0; plane < std::ssize(heights); ++plane) {
    if (std::abs(heights[plane]) < 1 + hair) {
      nodes.push_back({heights[plane], plane});
    }
  }
  if (nodes.empty() || nodes[0].height > -1 + hair) {
    nodes.insert(nodes.begin(), {-1, -1});
  }
  if (nodes.back().height < 1 - hair) {
    nodes.push_back({1, -1});
  }
  const auto [count_x, count_y, count_z] = grid.points;
  const Index width = std::min<Index>(6, std::ssize(nodes));
  const std::vector<double> targets = lobatto_points(count);
  GridValues result = blank_grid({count_x, count, count_z}, false);
  for (Index j = 0; j < count; ++j) {
    const Index above =
        std::ranges::lower_bound(nodes, targets[j], {}, &Node::height) - nodes.begin();
    const Index first = std::clamp<Index>(above - width / 2, 0, std::ssize(nodes) - width);
    for (Index n = first; n < first + width; ++n) {
      double weight = 1;  // Lagrange's
      for (Index m = first; m < first + width; ++m) {
        weight *= m == n ? 1 : (targets[j] - nodes[m].height) / (nodes[n].height - nodes[m].height);
      }
      for (Index x = 0; x < count_x && nodes[n].plane >= 0; ++x) {
        for (Index z = 0; z < count_z; ++z) {
          result.values[(x * count + j) * count_z + z] +=
              weight * grid.values[(x * count_y + nodes[n].plane) * count_z + z];
        }
      }
    }
  }
  return result;
}

}  // namespace mzles
