// The functors of the PLQL term between walls, where P and Q act in x and z alone:
//
//   r = Q[-u . grad u]      w = P[-div(ur + ru) + u div r / 2]
//
// This is the derivative of the skew-symmetric form, without pressure. r stays on the planes. The
// mean flow has no part in r or w, and w has no mean.
#pragma once

#include "kernels/channel/convection.hpp"
#include "kernels/terms/finite_difference.hpp"
#include "kernels/terms/plql.hpp"

namespace mzles {

/// The flux of ur + ru, then u div r / 2; from r, div r and u.
template <class Flow>
struct SkewCross {
  static constexpr int inputs = residual_components + 3;
  static constexpr int outputs = 8;

  template <class Value>
  MZLES_KERNEL std::array<Value, outputs> operator()(const std::array<Value, inputs>& in) const {
    const auto u = slice<residual_components, 3>(in);
    const auto flux = Flow::flux(slice<0, 3>(in), u);
    const Value half = in[3] / 2;
    return {flux[0], flux[1], flux[2], flux[3], flux[4], half * u[0], half * u[1], half * u[2]};
  }
};

/// The same, from the resolved part of the convection and what KeptConvection left. Taking r as
/// their difference on the grid spares the transforms of its wide band.
template <class Flow>
struct SkewCrossOfRest {
  static constexpr int inputs = residual_components + KeptConvection::keeps;
  static constexpr int outputs = SkewCross<Flow>::outputs;

  template <class Value>
  MZLES_KERNEL std::array<Value, outputs> operator()(const std::array<Value, inputs>& in) const {
    return SkewCross<Flow>{}(std::array{in[4] - in[0], in[5] - in[1], in[6] - in[2], in[7] - in[3],
                                        in[8], in[9], in[10]});
  }
};

/// Twice the skew-symmetric residual of a field that need not be divergence-free.
template <class Flow>
struct SkewSquare {
  static constexpr int inputs = residual_components;
  static constexpr int outputs = SkewCross<Flow>::outputs;

  template <class Value>
  MZLES_KERNEL std::array<Value, outputs> operator()(const std::array<Value, inputs>& a) const {
    return SkewCross<Flow>{}(std::array{a[0], a[1], a[2], 2 * a[3], a[0], a[1], a[2]});
  }
};

template <class Value>
MZLES_KERNEL PlaneVector<Value> skew_force(const Wavevector<Value>& k,
                                           const Coefficients<Value, 8>& outputs) {
  return force_of(k, slice<0, 5>(outputs)) +
         PlaneVector<Value>{outputs[5], outputs[6], outputs[7], {}, {}};
}

/// A residual that has had its pressure removed has no fourth component: its divergence is zero.
template <class Mode, class Real>
MZLES_KERNEL auto read_residual(const Mode& mode, const FieldView<Real>& residual) {
  Coefficients<typename Mode::Value, residual_components> values{};
  for (int i = 0; i < residual_components; ++i) {
    if (i < residual.components) {
      values[i] = mode.read(residual, i);
    }
  }
  return values;
}

/// The inputs of SkewCross.
template <class Real>
struct LoadLeakAndVelocity {
  FieldView<Real> residual;
  FieldView<Real> velocity;

  template <class Mode>
  MZLES_KERNEL auto operator()(const Mode& mode) const {
    const auto r = scaled(1 - mode.inside(velocity.band), read_residual(mode, residual));
    const auto u = read_fluctuation<3>(mode, velocity);
    return std::array{r[0], r[1], r[2], r[3], u[0], u[1], u[2]};
  }
};

/// u + eps R(u) and its divergence, within the convolution's band.
template <class Real>
struct LoadShiftedPlanes {
  FieldView<Real> residual;
  FieldView<Real> velocity;
  const Real* steps;

  template <class Mode>
  MZLES_KERNEL auto operator()(const Mode& mode) const {
    const auto u = read_fluctuation<3>(mode, velocity);
    const auto shift = scaled(steps[mode.member], read_residual(mode, residual));
    return std::array{u[0] + shift[0], u[1] + shift[1], u[2] + shift[2], shift[3]};
  }
};

/// Where each quantity is among a plane's sums. u' is u under the test filter.
namespace plane_sum {
inline constexpr std::size_t test_b = 0;  // <u',b>, with or without the mean flow
inline constexpr std::size_t test_w = 1;  // <u',w>
inline constexpr std::size_t u_square = 2;
inline constexpr std::size_t b_square =
    3;  // of the fluctuations; only a finite difference needs it
inline constexpr std::size_t mean_rate = 4;  // what the mean flow adds to lambda
inline constexpr std::size_t swept_square =
    5;  // (pi/dx)^2 |u|^2 + (pi/dz)^2 |w|^2, without the mean
inline constexpr std::size_t v_square = 6;
}  // namespace plane_sum

using PlaneSums = Sums<7>;

/// A mode's part of <u,b> on a plane, without what the mean flow does unless the filter sees that.
template <class Mode, class Real>
MZLES_KERNEL auto resolved_work(const Mode& mode, const FieldView<Real>& velocity,
                                const FieldView<Real>& b, const TestFilter& test) {
  auto resolved = read<3>(mode, b);
  if (!test.sees_mean_flow) {
    resolved = resolved - mean_flow_terms(mode, velocity);
  }
  return inner(read<3>(mode, velocity), resolved);
}

/// Stores w on the planes, and gives the terms of PlaneSums.
template <class Real>
struct StorePlanePlql {
  static constexpr int inputs = 8;
  FieldView<Real> velocity;
  FieldView<Real> b;
  FieldView<Real> w;
  TestFilter test;
  Wavevector<Real> cutoff;

  template <class Mode, class Outputs>
  MZLES_KERNEL auto operator()(const Mode& mode, const Outputs& outputs) const {
    return keep(mode, skew_force(mode.k, outputs));
  }

  /// <u',b> is taken as -<u - u',b>, whose error of quadrature shrinks with u - u'. The mean
  /// flow's part of it is the shear's production of u - u', which PLQL cannot stand for.
  template <class Mode, class Term>
  MZLES_KERNEL auto keep(const Mode& mode, const Term& term) const {
    write(mode, w, term);
    const auto whole = read<plane_components>(mode, velocity);
    const auto u = slice<0, 3>(whole);
    const auto filter = mode.inside(test.band);
    const auto is_mean = mode.inside(Band{});
    const std::array swept{cutoff[0] * u[0], cutoff[2] * u[2]};
    return std::array{(filter - 1) * resolved_work(mode, velocity, b, test),
                      filter * work_of(whole, term),
                      (1 - is_mean) * inner(u, u),
                      typename Mode::Value{},
                      is_mean * (cutoff[0] * absolute(u[0].re) + cutoff[2] * absolute(u[2].re)),
                      (1 - is_mean) * inner(swept, swept),
                      inner(u[1], u[1])};
  }
};

/// Stores the outputs of SkewSquare as a force.
template <class Real>
struct StoreSkewForce {
  static constexpr int inputs = 8;
  FieldView<Real> w;

  template <class Mode, class Outputs>
  MZLES_KERNEL void operator()(const Mode& mode, const Outputs& outputs) const {
    write(mode, w, skew_force(mode.k, outputs));
  }
};

/// Hands (w - this force) / (2 eps) to `store`, where w holds the other force.
template <class Real>
struct TakePlaneDifference {
  static constexpr int inputs = 8;
  const Real* steps;
  StorePlanePlql<Real> store;

  template <class Mode, class Outputs>
  MZLES_KERNEL auto operator()(const Mode& mode, const Outputs& outputs) const {
    const auto change = read<plane_components>(mode, store.w) - skew_force(mode.k, outputs);
    auto terms = store.keep(mode, scaled(Real(0.5) / steps[mode.member], change));
    const auto nonlinear = read<3>(mode, store.b) - mean_flow_terms(mode, store.velocity);
    terms[plane_sum::b_square] = inner(nonlinear, nonlinear);
    return terms;
  }
};

}  // namespace mzles
