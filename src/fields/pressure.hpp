// The pressure of the resolved velocity, over the density:
//
//   Laplacian p = -d_i d_j (u_i u_j)      dp/dy = nu d^2 v / dy^2 at a wall
#pragma once

#include "src/fields/grid_values.hpp"

namespace mzles {

/// On the grid of a snapshot, and dealiased. Its mean is zero over a box, or over a channel's
/// walls.
GridValues pressure(const Spectrum& u, const Geometry& geometry, double viscosity,
                    const Spectrum& force = {});

}  // namespace mzles
