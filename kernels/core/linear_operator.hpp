// The linear part of a field's equation:
//
//   L = -diffusivity k^2 - hyperdiffusivity k^4
//
// A negative diffusivity makes the long waves grow, and then needs a hyperdiffusivity above 0.
#pragma once

#include "kernels/core/portable.hpp"

namespace mzles {

struct LinearOperator {
  double diffusivity = 0;
  double hyperdiffusivity = 0;

  /// -L at a wavenumber
  MZLES_KERNEL double damping(double k2) const {
    return k2 * (diffusivity + hyperdiffusivity * k2);
  }

  /// The most that L is at any wavenumber.
  MZLES_KERNEL double growth() const {
    return diffusivity < 0 ? diffusivity * diffusivity / (4 * hyperdiffusivity) : 0;
  }

  /// <u,Lu> = production - dissipation, from the sums of k^2 |u|^2 and of k^4 |u|^2.
  MZLES_KERNEL double production(double gradient) const {
    return larger(-diffusivity, 0.0) * gradient;
  }
  MZLES_KERNEL double dissipation(double gradient, double curvature) const {
    return larger(diffusivity, 0.0) * gradient + hyperdiffusivity * curvature;
  }
};

/// -nu k^2
inline LinearOperator viscous_diffusion(double viscosity) {
  return {.diffusivity = viscosity};
}

}  // namespace mzles
