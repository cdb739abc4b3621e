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

/// a:b for the part of two fluxes that belongs to one field.
template <class Flow, int Field, class Flux>
MZLES_KERNEL auto contract_part(const Flux& a, const Flux& b) {
  if constexpr (!has_scalar<Flow>) {
    return Flow::contract(a, b);
  } else if constexpr (constexpr int own = Flow::Velocity::fluxes; Field == 0) {
    return Flow::Velocity::contract(slice<0, own>(a), slice<0, own>(b));
  } else {
    auto sum = inner(a[own], b[own]);
    for (int i = own + 1; i < Flow::fluxes; ++i) {
      sum += inner(a[i], b[i]);
    }
    return sum;
  }
}

/// e, followed by each field's e:e if `WithSquare`. Its peak is |S|^2.
template <class Flow, bool WithSquare = false>
struct EddyFlux {
  static constexpr int inputs = Flow::fluxes;
  static constexpr int outputs = Flow::fluxes + (WithSquare ? field_count<Flow> : 0);

  template <class Value>
  MZLES_KERNEL Value peak(const std::array<Value, inputs>& strain) const {
    return Flow::strain_rate_squared(strain);
  }

  template <class Value>
  MZLES_KERNEL std::array<Value, outputs> operator()(
      const std::array<Value, inputs>& strain) const {
    const Value rate = square_root(peak(strain));
    std::array<Value, outputs> flux{};
    for (std::size_t i = 0; i < strain.size(); ++i) {
      flux[i] = -rate * strain[i];
    }
    if constexpr (WithSquare) {
      flux[inputs] = peak(strain) * contract_part<Flow, 0>(strain, strain);
    }
    if constexpr (WithSquare && has_scalar<Flow>) {
      flux[inputs + 1] = peak(strain) * contract_part<Flow, 1>(strain, strain);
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

  /// A scalar's diffusivity does not depend on the scalar, and so does not double.
  EddyStiffness of_field(int field) const { return {peaks, field == 0 ? reach : reach / 2}; }

  MZLES_KERNEL double operator()(Index member) const {
    return eddy_stiffness(std::sqrt(peaks[member]), reach);
  }
};

}  // namespace mzles
