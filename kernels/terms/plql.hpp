// The functors of the PLQL term, the memory kernel at zero lag:
//
//   r = Q B(u,u)      w = PLQL u = 2 P B(u,r)
//
// r spans twice the resolved band, so its transforms are the dear ones. The first product is
// therefore in the flow's advective form, which has the fewest outputs, and the second in flux
// form, which has the fewest inputs.
#pragma once

#include "kernels/terms/nonlinear_term.hpp"

namespace mzles {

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

/// The filter of Germano's identity.
struct TestFilter {
  Band band = {};
  bool sees_mean_flow = false;  // in a channel; a periodic flow's does no work
};

/// Where each quantity is among the sums that come with w. u' is u under the test filter. All but
/// u_square have the flow's cascade_weight.
namespace plql {
inline constexpr std::size_t test_b = 0;    // <u',b>
inline constexpr std::size_t test_w = 1;    // <u',w>
inline constexpr std::size_t u_w = 2;       // <u,w> = -|r|^2
inline constexpr std::size_t u_square = 3;  // without the mean, which has no part in PLQL
inline constexpr std::size_t b_square = 4;
inline constexpr std::size_t w_square = 5;
}  // namespace plql

using PlqlSums = Sums<6>;

/// The terms of PlqlSums for one field.
template <class Flow, int Field, class Real>
struct PlqlTerms {
  using Part = PartOf<Flow, Field>;

  FieldView<Real> u;
  FieldView<Real> b;
  FieldView<Real> w;
  Band test;

  template <class Mode>
  MZLES_KERNEL auto operator()(const Mode& mode) const {
    return with(mode, read<Part::count>(mode, w, Part::first));
  }

  template <class Mode, class Term>
  MZLES_KERNEL auto with(const Mode& mode, const Term& term) const {
    const auto field = read<Part::count>(mode, u, Part::first);
    const auto resolved = read<Part::count>(mode, b, Part::first);
    const auto filter = mode.inside(test);
    const auto weight = cascade_weight<Flow, Field>(mode.k);
    return std::array{filter * weight * inner(field, resolved),
                      filter * weight * inner(field, term),
                      weight * inner(field, term),
                      (1 - mode.inside(Band{})) * inner(field, field),
                      weight * inner(resolved, resolved),
                      weight * inner(term, term)};
  }
};

/// Stores w, and gives the velocity's terms.
template <class Flow, class Real>
struct StorePlql : PlqlTerms<Flow, 0, Real> {
  static constexpr int inputs = Flow::fluxes;

  template <class Mode, class Flux>
  MZLES_KERNEL auto operator()(const Mode& mode, const Flux& cross_flux) const {
    return keep(mode, Flow::force(mode.k, cross_flux));
  }

  template <class Mode, class Term>
  MZLES_KERNEL auto keep(const Mode& mode, const Term& term) const {
    write(mode, this->w, term);
    return this->with(mode, slice<0, Flow::velocities>(term));
  }
};

/// What a route to PLQL has found of the velocity, for any field.
template <class Found>
Found for_field(Found found, int field, Index members) {
  found.sums += field * members;
  return found;
}

/// An estimate from above of rho, the fastest rate at which PLQL damps, at no cost.
///
/// By Lanczos iterations, rho is up to 2 (pi/dx)^2 |u|^2 in flows that fill the domain. In
/// turbulent or localised ones it is 3 to 5.4 times the Rayleigh quotient |w|^2 / |r|^2, which
/// also rises towards rho if the stiffest mode ever starts to grow.
struct PlqlStiffness {
  const PlqlSums* sums;
  const PlqlSums* velocity_sums;
  const double* rates;
  double cutoff;   // the largest pi / dx
  double ceiling;  // of rho / lambda^2

  MZLES_KERNEL double operator()(Index member) const {
    const PlqlSums& own = sums[member];
    const double quotient = own[plql::u_w] < 0 ? -own[plql::w_square] / own[plql::u_w] : 0;
    return smaller(
        larger(2.5 * cutoff * cutoff * velocity_sums[member][plql::u_square], 6 * quotient),
        ceiling * rates[member] * rates[member]);
  }

  /// There is no sharper estimate.
  MZLES_KERNEL static double likely(Index /*member*/) { return 0; }
};

}  // namespace mzles
