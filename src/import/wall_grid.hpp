// From a channel's own heights to the Chebyshev-Lobatto points.
#pragma once

#include <vector>

#include "src/fields/grid_values.hpp"

namespace mzles {

/// Rising heights in any unit, with the walls that they imply.
struct WallGrid {
  std::vector<double> heights;  // from -1 to 1, where the walls are
  double half_height = 1;       // in the file's unit

  /// Unless the half-height is 1, `ends_are_walls` tells whether the walls lie at the ends or
  /// beyond them: by half a cell, or as for Chebyshev-Gauss points.
  static WallGrid of(const std::vector<double>& places, bool ends_are_walls);

  bool is_lobatto() const;
  bool reaches_walls() const { return heights[0] < -1 + 1e-6; }

  /// Of the cells whose centres are the heights: one more than those.
  std::vector<double> faces() const;
};

/// By polynomials through the six nearest heights. Where those stop short of a wall, the velocity
/// is zero there; those beyond it are left out.
GridValues on_lobatto_points(const GridValues& grid, const std::vector<double>& heights,
                             Index count);

}  // namespace mzles
