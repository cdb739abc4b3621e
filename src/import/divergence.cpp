#include "src/import/divergence.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "kernels/core/storage.hpp"

namespace mzles {
namespace {

/// Between walls: dv/dy in the place of v. A plane's components go to their axes.
Spectrum with_slope(Spectrum u) {
  if (u.components() == 2) {
    Spectrum padded = std::move(u).with_components(3);
    u = std::move(padded);
    const auto second = u.values().begin() + u.component_size();
    std::swap_ranges(second, second + u.component_size(), second + u.component_size());
  }
  if (u.layers() == 1) {
    return u;
  }
  const Spectrum plain = u;
  for_each_index(u.band(), [&](Index nx, Index /*ny*/, Index nz) {
    const Column<const Complex<double>> series{&plain.at(1, nx, 0, nz), u.band().count_z()};
    for (const Index parity : {0, 1}) {
      differentiate<double>(series, u.layers(), parity, [&](Index n, const Complex<double>& slope) {
        u.at(1, nx, n, nz) = slope;
      });
    }
  });
  return u;
}

/// Of a field that has been through with_slope().
double share_in(const Spectrum& u, const Geometry& geometry, const Extents& points,
                const Reading& reading) {
  const bool has_walls = geometry.has_walls();
  double divergent = 0;
  double whole = 0;
  u.for_each_mode([&](Index nx, Index ny, Index nz) {
    const Extents mode{nx, ny, nz};
    std::array<Complex<double>, 3> terms{};
    double k2 = 0;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const int real_axis = reading.order[axis] - 'x';
      const auto n = static_cast<double>(mode[axis]);
      const Complex<double>& value = u.at(real_axis, nx, ny, nz);
      const double k = has_walls && axis == 1 ? n : geometry.spacing[real_axis] * n;
      const double turn =
          -reading.staggering * std::numbers::pi * n / static_cast<double>(points[axis]);
      terms[axis] = has_walls && axis == 1
                        ? value
                        : k * times_i(rotated(value, std::cos(turn), std::sin(turn)));
      terms[axis] = (reading.is_reversed[axis] ? -1.0 : 1.0) * terms[axis];
      k2 += k * k;
    }
    if (k2 > 0 && (!has_walls || nx != 0 || nz != 0)) {
      const Complex<double> sum = terms[0] + terms[1] + terms[2];
      divergent += inner(sum, sum) / k2;
      whole += inner(terms, terms) / k2;
      for (int i = 0; i < 3; ++i) {  // for a field in which no component varies along its own axis
        whole += 1e-3 * inner(u.at(i, nx, ny, nz), u.at(i, nx, ny, nz));
      }
    }
  });
  return whole > 1e-14 * u.sum_of_squares(3) ? divergent / whole : NAN;
}

}  // namespace

double divergent_share(const Spectrum& u, const Geometry& geometry) {
  return share_in(with_slope(u), geometry, geometry.points(), {});
}

std::optional<Reading> better_reading(const Spectrum& u, const Geometry& geometry,
                                      const Extents& points) {
  const Spectrum low = with_slope(u);
  double least = share_in(low, geometry, points, {});
  if (!(least >= 1e-6)) {
    return std::nullopt;
  }
  // The simplest first, so that another must be far better to replace it.
  std::vector<Reading> readings;
  for (const int staggering : {0, -1, 1}) {
    for (const std::size_t reversed : {3, 1, 0, 2}) {
      Reading reading{"xyz", {reversed == 0, reversed == 1, reversed == 2}, staggering};
      for (bool is_new = true; is_new;
           is_new = std::ranges::next_permutation(reading.order).found) {
        if (!geometry.has_walls() || reading.order[1] == 'y') {
          readings.push_back(reading);
        }
      }
    }
  }
  std::optional<Reading> best;
  for (const Reading& reading : readings) {
    // Between walls, the half cell along y is not made up for.
    const bool only_staggers = Reading{"xyz", {}, reading.staggering} == reading && !best;
    const double gain = only_staggers && geometry.has_walls() ? 0.6 : 0.25;
    if (const double share = share_in(low, geometry, points, reading);
        share < gain * least && least >= 1e-6) {
      least = share;
      best = reading;
    }
  }
  return best;
}

void unstagger(Spectrum& u, const Extents& points, int staggering) {
  u.for_each([&](int component, Index nx, Index ny, Index nz) {
    const Extents mode{nx, u.layers() > 1 ? 0 : ny, nz};
    double angle = 0;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const bool is_own = static_cast<int>(axis) == axis_of(u.components(), component);
      const double half_cells = 1 + (is_own ? staggering : 0);
      angle += std::numbers::pi * half_cells * static_cast<double>(mode[axis]) /
               static_cast<double>(points[axis]);
    }
    Complex<double>& value = u.at(component, nx, ny, nz);
    value = rotated_back(value, std::cos(angle), std::sin(angle));
  });
}

}  // namespace mzles
