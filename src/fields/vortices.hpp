// The fields that show vortices, on the grid of a snapshot.
#pragma once

#include "src/fields/grid_values.hpp"

namespace mzles {

/// du_i/dx_j, with j among the three axes of the geometry.
Spectrum derivative(const Spectrum& u, int i, int j, const Geometry& geometry);

/// One component of curl u.
GridValues vorticity(const Spectrum& u, int component, const Geometry& geometry);

/// Q = (|rotation|^2 - |strain|^2) / 2 = -(du_i/dx_j)(du_j/dx_i) / 2, exact at the grid's points.
GridValues q_criterion(const Spectrum& u, const Geometry& geometry);

/// dv/dx - du/dy of a flow in a plane.
GridValues plane_vorticity(const Spectrum& u, const Geometry& geometry);

}  // namespace mzles
