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

/// Drag and hyperviscosity, which a case may add to -L of the velocity: alpha + nu_h k^2n. k is
/// taken over the largest wavenumber, so that its power stays within single precision.
struct Friction {
  double drag = 0;
  double top_rate = 0;  // nu_h k^2n at the largest wavenumber
  double area = 0;      // 1 / k^2 there
  int order = 0;

  template <class Real, class Value>
  MZLES_KERNEL Value damping(Value k2) const {
    const Value ratio = smaller(Real(area) * k2, Value{} + 1);
    Value rate = Value{} + Real(top_rate);
    for (int i = 0; i < order; ++i) {
      rate *= ratio;
    }
    return Real(drag) + rate;
  }
};

/// -nu k^2
inline LinearOperator viscous_diffusion(double viscosity) {
  return {.diffusivity = viscosity};
}

}  // namespace mzles
