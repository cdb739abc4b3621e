// u_f, the modes 0 < |k| <= k_f of the velocity, which the forcing acts on.
#pragma once

#include <cmath>

#include "kernels/core/case_state.hpp"
#include "kernels/core/convolve.hpp"

namespace mzles {

/// A mode on the sphere |k| = k_f is forced, whatever the round-off.
MZLES_KERNEL double forced_limit(double wavenumber) {
  return wavenumber * wavenumber * (1 + 1e-6);
}

/// u_f. Forcing would make round-off grow without bound wherever the flow cannot pass it on: in a
/// divergent part, or one that is not real on the grid. So it sees neither.
template <class Flow, class Real>
struct ForcedVelocity {
  FieldView<Real> u;
  Real limit;

  template <class Mode>
  MZLES_KERNEL auto operator()(const Mode& mode) const {
    using Value = typename Mode::Value;
    const Value k2 = squared(mode.k);
    const Value half = (k2 > 0 ? k2 : Value{} + 2 * limit) <= limit ? Value{} + Real(0.5) : Value{};
    Coefficients<Value, Flow::components> twice{};
    for (int i = 0; i < Flow::components; ++i) {
      twice[static_cast<std::size_t>(i)] = mode.read(u, i) + mode.read_mirrored(u, i);
    }
    return Flow::project(mode.k, scaled(half, twice));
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
