// The functors of Smagorinsky's flux e = -|S| G, for any flow. G is twice the rate of strain in the
// box and du/dx for Burgers, and the closure's term is w = Delta^2 force(e).
#pragma once

#include <cmath>

#include "kernels/terms/nonlinear_term.hpp"

namespace mzles {

template <class Flow, class Real>
struct LoadStrain {
  FieldView<Real> u;

  template <class Mode>
  MZLES_KERNEL auto operator()(const Mode& mode) const {
    return Flow::strain(mode.k, read<Flow::components>(mode, u));
  }
};

/// e, followed by e:e if `WithSquare`. Its peak is |S|^2.
template <class Flow, bool WithSquare = false>
struct EddyFlux {
  static constexpr int inputs = Flow::fluxes;
  static constexpr int outputs = Flow::fluxes + (WithSquare ? 1 : 0);

  template <class Value>
  MZLES_KERNEL Value peak(const std::array<Value, inputs>& strain) const {
    return Flow::strain_rate_squared(strain);
  }

  template <class Value>
  MZLES_KERNEL std::array<Value, outputs> operator()(
      const std::array<Value, inputs>& strain) const {
    const Value rate = square_root(peak(strain));
    std::array<Value, outputs> flux{};
    for (std::size_t i = 0; i < inputs; ++i) {
      flux[i] = -rate * strain[i];
    }
    if constexpr (WithSquare) {
      flux[inputs] = peak(strain) * Flow::contract(strain, strain);
    }
    return flux;
  }
};

/// Stores scale force(flux), and the flux under the test filter if `filtered` has components.
template <class Flow, class Real>
struct StoreForceAndFlux {
  static constexpr int inputs = Flow::fluxes;
  Real scale;
  FieldView<Real> force;
  FieldView<Real> filtered;

  template <class Mode, class Flux>
  MZLES_KERNEL void operator()(const Mode& mode, const Flux& flux) const {
    write(mode, force, scaled(scale, Flow::force(mode.k, flux)));
    if (filtered.components > 0) {
      write(mode, filtered, flux);
    }
  }
};

/// Linearised, an eddy viscosity doubles along the strain.
MZLES_KERNEL double eddy_stiffness(double viscosity, double k_squared) {
  return 2 * k_squared * viscosity;
}

/// That of Smagorinsky's w.
struct EddyStiffness {
  const double* peaks;  // of |S|^2
  double reach;         // Delta^2 max k^2

  MZLES_KERNEL double operator()(Index member) const {
    return eddy_stiffness(std::sqrt(peaks[member]), reach);
  }
};

}  // namespace mzles
