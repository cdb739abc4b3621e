// The functors of the PLQL term, the memory kernel at zero lag:
//
//   r = Q B(u,u)      w = PLQL u = 2 P B(u,r)
//
// r spans twice the resolved band, so its transforms are the dear ones. The first product is
// therefore in the flow's advective form, which has the fewest outputs, and the second in flux
// form, which has the fewest inputs.
#pragma once

#include "kernels/nonlinear_term.hpp"

namespace mzles {

/// The fastest rate at which PLQL damps, from the advective rate. Power iterations along runs give
/// 0.06 to 0.5 of lambda^2 in the box, and 0.2 to 0.45 for Burgers.
MZLES_KERNEL double plql_stiffness(double rate) {
  return rate * rate / 2;
}

template <class Flow, class Real>
struct LoadAdvectionFactors {
  FieldView<Real> u;

  template <class Mode>
  MZLES_KERNEL auto operator()(const Mode& mode) const {
    return Flow::advection_factors(mode.k, read<Flow::components>(mode, u));
  }
};

template <class Flow, class Real>
struct Advection : AdvectiveRate<Flow, Real> {
  static constexpr int inputs = Flow::factors;
  static constexpr int outputs = Flow::components;

  template <class Value>
  MZLES_KERNEL std::array<Value, outputs> operator()(const std::array<Value, inputs>& in) const {
    return Flow::advection(in);
  }
};

/// Splits B(u,u) at the cutoff: stores b = P B and passes r = Q B on.
template <class Flow, class Real>
struct SplitAtCutoff {
  static constexpr int inputs = Flow::components;
  FieldView<Real> b;

  template <class Mode, class Advected>
  MZLES_KERNEL auto operator()(const Mode& mode, const Advected& advection) const {
    const auto whole = Flow::acceleration(mode.k, advection);
    write(mode, b, whole);
    return scaled(1 - mode.inside(b.band), whole);
  }
};

/// The flux of 2 B(u,r), from r followed by u.
template <class Flow>
struct CrossFlux {
  static constexpr int inputs = 2 * Flow::components;
  static constexpr int outputs = Flow::fluxes;

  template <class Value>
  MZLES_KERNEL std::array<Value, outputs> operator()(const std::array<Value, inputs>& in) const {
    constexpr std::size_t count = Flow::components;
    return Flow::flux(slice<0, count>(in), slice<count, count>(in));
  }
};

/// <u',b>, <u',w>, |u|^2 and |b|^2, where u' is u under the test filter.
using PlqlSums = Sums<4>;

/// Stores w, and gives the terms of PlqlSums.
template <class Flow, class Real>
struct StorePlql {
  static constexpr int inputs = Flow::fluxes;
  FieldView<Real> u;
  FieldView<Real> b;
  FieldView<Real> w;
  Band test;

  template <class Mode, class Flux>
  MZLES_KERNEL auto operator()(const Mode& mode, const Flux& cross_flux) const {
    return keep(mode, Flow::force(mode.k, cross_flux));
  }

  template <class Mode, class Term>
  MZLES_KERNEL auto keep(const Mode& mode, const Term& plql) const {
    write(mode, w, plql);
    const auto velocity = read<Flow::components>(mode, u);
    const auto resolved = read<Flow::components>(mode, b);
    const auto filter = mode.inside(test);
    return std::array{filter * inner(velocity, resolved), filter * inner(velocity, plql),
                      inner(velocity, velocity), inner(resolved, resolved)};
  }
};

}  // namespace mzles
