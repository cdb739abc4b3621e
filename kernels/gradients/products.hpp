// The functors of the derivatives of b and w. The tangent of B(u,u) along v is 2 B(u,v), and T(u,a)
// is its transpose:
//
//   <a, 2 B(u,v)> = <T(u,a), v>      T(u,a) = the divergence-free part of (grad a + grad a') u
//
// which on a line is u da/dx. With r = Q B(u,u), the transpose of the tangent of PLQL is
//
//   P [T(r,a) + T(u, Q T(u,a))]
#pragma once

#include "kernels/gradients/algebra.hpp"
#include "kernels/terms/eddy_viscosity.hpp"

namespace mzles {

template <class Flow, class Real>
struct LoadPair {
  FieldView<Real> u;
  FieldView<Real> v;

  template <class Mode>
  MZLES_KERNEL auto operator()(const Mode& mode) const {
    return joined(read<Flow::components>(mode, u), read<Flow::components>(mode, v));
  }
};

/// to += factor force(flux), outside the hole if there is one.
template <class Flow, class Real>
struct AddFluxForce {
  static constexpr int inputs = Flow::fluxes;
  FieldView<Real> to;
  Factor factor;
  Band hole = {};
  Real has_hole = 0;

  template <class Mode, class Flux>
  MZLES_KERNEL void operator()(const Mode& mode, const Flux& flux) const {
    const auto multiple = Real(factor(mode.member)) * (1 - has_hole * mode.inside(hole));
    write(mode, to, read<Flow::components>(mode, to) + scaled(multiple, Flow::force(mode.k, flux)));
  }
};

/// u within a band, followed by the strain of a.
template <class Flow, class Real>
struct LoadWithStrain {
  FieldView<Real> u;
  Band band;
  FieldView<Real> a;

  template <class Mode>
  MZLES_KERNEL auto operator()(const Mode& mode) const {
    return joined(scaled(mode.inside(band), read<Flow::components>(mode, u)),
                  Flow::strain(mode.k, read<Flow::components>(mode, a)));
  }
};

/// T(u,a) before its projection.
template <class Flow>
struct StrainTimesField {
  static constexpr int inputs = Flow::components + Flow::fluxes;
  static constexpr int outputs = Flow::components;

  template <class Value>
  MZLES_KERNEL std::array<Value, outputs> operator()(const std::array<Value, inputs>& in) const {
    return Flow::strain_times(slice<outputs, Flow::fluxes>(in), slice<0, outputs>(in));
  }
};

/// to += factor times the projection, within a band.
template <class Flow, class Real>
struct AddProjected {
  static constexpr int inputs = Flow::components;
  FieldView<Real> to;
  Band band;
  Factor factor;

  template <class Mode, class Term>
  MZLES_KERNEL void operator()(const Mode& mode, const Term& term) const {
    const auto multiple = Real(factor(mode.member)) * mode.inside(band);
    write(mode, to, read<inputs>(mode, to) + scaled(multiple, Flow::project(mode.k, term)));
  }
};

/// The first product of PLQL's transpose: T(u,a), and the flux of 2 B(u,u).
template <class Flow>
struct TransposeAndFlux {
  static constexpr int inputs = StrainTimesField<Flow>::inputs;
  static constexpr int outputs = inputs;

  template <class Value>
  MZLES_KERNEL std::array<Value, outputs> operator()(const std::array<Value, inputs>& in) const {
    const auto u = slice<0, Flow::components>(in);
    return joined(StrainTimesField<Flow>{}(in), Flow::flux(u, u));
  }
};

/// Passes on r and the strain of Q T(u,a). P T(u,a) is the transpose for b, and is a by-product.
template <class Flow, class Real>
struct SplitTransposeAtCutoff {
  static constexpr int inputs = TransposeAndFlux<Flow>::outputs;
  FieldView<Real> to;
  Real b_factor;

  template <class Mode, class Products>
  MZLES_KERNEL auto operator()(const Mode& mode, const Products& products) const {
    constexpr int count = Flow::components;
    const auto transposed = Flow::project(mode.k, slice<0, count>(products));
    write(mode, to, read<count>(mode, to) + scaled(b_factor, transposed));
    const auto outside = 1 - mode.inside(to.band);
    return joined(scaled(outside / 2, Flow::force(mode.k, slice<count, Flow::fluxes>(products))),
                  Flow::strain(mode.k, scaled(outside, transposed)));
  }
};

/// T(r,a) + T(u,s), from r and the strain of s, followed by u and the strain of a.
template <class Flow>
struct CrossTransposes {
  static constexpr int half = StrainTimesField<Flow>::inputs;
  static constexpr int inputs = 2 * half;
  static constexpr int outputs = Flow::components;

  template <class Value>
  MZLES_KERNEL std::array<Value, outputs> operator()(const std::array<Value, inputs>& in) const {
    auto sum = Flow::strain_times(slice<half + outputs, Flow::fluxes>(in), slice<0, outputs>(in));
    const auto more =
        Flow::strain_times(slice<outputs, Flow::fluxes>(in), slice<half, outputs>(in));
    unrolled<outputs>([&](auto i) { sum[i] += more[i]; });
    return sum;
  }
};

template <class Flow, class Real>
struct LoadStrains {
  FieldView<Real> u;
  FieldView<Real> v;

  template <class Mode>
  MZLES_KERNEL auto operator()(const Mode& mode) const {
    return joined(LoadStrain<Flow, Real>{u}(mode), LoadStrain<Flow, Real>{v}(mode));
  }
};

/// The tangent of Smagorinsky's flux -|S| G along H, which is -|S| (H + G (G:H) / (G:G)). The force
/// is the gradient of the sum of |S|^3 over the grid, so its tangent is its own transpose.
template <class Flow>
struct EddyFluxChange {
  static constexpr int outputs = Flow::fluxes;
  static constexpr int inputs = 2 * outputs;

  template <class Value>
  MZLES_KERNEL std::array<Value, outputs> operator()(const std::array<Value, inputs>& in) const {
    const auto strain = slice<0, outputs>(in);
    auto change = slice<outputs, outputs>(in);
    const Value square = Flow::contract(strain, strain);
    const Value along = Flow::contract(strain, change) / (square > 0 ? square : Value{} + 1);
    const Value rate = square_root(Flow::strain_rate_squared(strain));
    unrolled<outputs>([&](auto i) { change[i] = -rate * (change[i] + along * strain[i]); });
    return change;
  }
};

/// to += the transpose of the terms that act mode by mode, which are linear, applied to a. Their
/// matrix is read off from what they make of each unit vector.
template <class Flow, class Real, class Forces>
struct AddTransposedForces {
  Forces forces;
  const CaseState* states;
  FieldView<Real> a;
  FieldView<Real> to;

  template <class Mode>
  MZLES_KERNEL void operator()(const Mode& mode) const {
    using Vector = Coefficients<typename Mode::Value, Flow::components>;
    const Vector given = read<Flow::components>(mode, a);
    Vector sum{};
    unrolled<Flow::components>([&](auto i) {
      Vector unit{};
      unit[i].re += 1;
      const Vector column =
          forces.template at<Real>(mode.k, unit, states[mode.member].term_numbers.data());
      for (int j = 0; j < Flow::components; ++j) {
        sum[i] = sum[i] + rotated_back(given[j], column[j].re, column[j].im);
      }
    });
    write(mode, to, read<Flow::components>(mode, to) + Flow::project(mode.k, sum));
  }
};

/// The tangent of a force of constant power, f = P u_f / |u_f|^2, is its own transpose:
///
///   (P / |u_f|^2) (v_f - 2 u_f <u_f,v> / |u_f|^2)
///
/// This gives the factors of v_f and of u_f. For a linear force they are A and 0.
struct ForcingSlopes {
  const CaseState* states;
  Stirring stirring;
  const Sums<1>* squares;
  const Sums<1>* overlaps;
  Sums<2>* factors;

  MZLES_KERNEL void operator()(Index member) const {
    const double strength = stirring.strength(states[member]);
    factors[member] = {strength, 0};
    if (stirring.kind == ForcingKind::power) {
      const double inverse = squares[member][0] > 0 ? 1 / squares[member][0] : 0;
      factors[member] = {strength * inverse,
                         -2 * strength * inverse * inverse * overlaps[member][0]};
    }
  }
};

}  // namespace mzles
