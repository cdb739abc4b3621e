// A scalar field on the points of a GridTransform, for input and output.
#pragma once

#include <vector>

#include "kernels/core/spectrum.hpp"

namespace mzles {

struct GridValues {
  Extents points{1, 1, 1};
  /// Which axis varies fastest: x in a snapshot and in Fortran's order, z in C's order.
  bool x_is_fastest = false;
  /// Where ranks share the field, those of this rank's planes of constant x.
  std::vector<double> values;
};

/// Between neighbours along an axis, in C's order.
inline Index stride_along(const Extents& points, std::size_t axis) {
  return (axis < 2 ? points[2] : 1) * (axis < 1 ? points[1] : 1);
}

/// Zeros to read a file into. Throws an InputError if they and their transform do not fit.
GridValues blank_grid(const Extents& points, bool x_is_fastest);

/// Sets a component to the modes that the grid resolves, |n| < N/2, within the spectrum's band.
void set_from_grid(Spectrum& spectrum, int component, const GridValues& grid);

/// The grid must resolve the spectrum's band.
GridValues on_grid(const Spectrum& spectrum, int component, const Extents& points,
                   bool x_is_fastest);

/// y_j = -cos(pi j / (count - 1))
std::vector<double> lobatto_points(Index count);

}  // namespace mzles
