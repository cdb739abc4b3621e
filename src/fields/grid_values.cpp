#include "src/fields/grid_values.hpp"

#include "kernels/core/storage.hpp"
#include "src/fields/grid_transform.hpp"

namespace mzles {

GridValues blank_grid(const Extents& points, bool x_is_fastest) {
  const Index count = points[0] * points[1] * points[2];
  require_memory(bytes_of<double>(2 * count), free_host_memory(), "host");
  return {points, x_is_fastest, std::vector<double>(static_cast<std::size_t>(count))};
}

void set_from_grid(Spectrum& spectrum, int component, const GridValues& grid) {
  GridTransform(grid.points, spectrum.band(), spectrum.layers(), grid.x_is_fastest, 1,
                spectrum.share())
      .from_grid(grid.values.data(), spectrum, component);
}

GridValues on_grid(const Spectrum& spectrum, int component, const Extents& points,
                   bool x_is_fastest) {
  const Index count = spectrum.share().planes(points[0]) * points[1] * points[2];
  GridValues grid{points, x_is_fastest, std::vector<double>(static_cast<std::size_t>(count))};
  GridTransform(points, spectrum.band(), spectrum.layers(), x_is_fastest, 1, spectrum.share())
      .to_grid(spectrum, component, grid.values.data());
  return grid;
}

std::vector<double> lobatto_points(Index count) {
  std::vector<double> points;
  for (Index j = 1 - count; j < count; j += 2) {  // as a sine, the points are exactly symmetric
    points.push_back(
        std::sin(std::numbers::pi * static_cast<double>(j) / static_cast<double>(2 * (count - 1))));
  }
  return points;
}

}  // namespace mzles
