// u_f, the modes 0 < |k| <= k_f of the velocity, which the forcing acts on.
#pragma once

#include <cmath>

#include "kernels/core/case_state.hpp"
#include "kernels/periodic/stray_parts.hpp"

namespace mzles {

/// A mode on the sphere |k| = k_f is forced, whatever the round-off.
MZLES_KERNEL double forced_limit(double wavenumber) {
  return wavenumber * wavenumber * (1 + 1e-6);
}

/// u_f, without the stray parts, which the forcing would make grow without bound.
template <class Flow, class Real>
struct ForcedVelocity {
  FieldView<Real> u;
  Real limit;

  template <class Mode>
  MZLES_KERNEL auto operator()(const Mode& mode) const {
    using Value = typename Mode::Value;
    const Value k2 = squared(mode.k);
    const Value inside = (k2 > 0 ? k2 : Value{} + 2 * limit) <= limit ? Value{} + 1 : Value{};
    return scaled(inside, read_proper<Flow>(mode, u));
  }
};

template <class Velocity>
struct ForcedSquare {
  Velocity velocity;

  template <class Mode>
  MZLES_KERNEL auto operator()(const Mode& mode) const {
    const auto forced = velocity(mode);
    return std::array{inner(forced, forced)};
  }
};

}  // namespace mzles
