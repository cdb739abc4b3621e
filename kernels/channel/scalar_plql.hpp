// The functors of PLQL between walls, for a flow that carries a scalar. They wrap the velocity's.
//
//   r_theta = Q[-u . grad theta]      w_theta = P[-div(u r_theta + r theta) + theta div r / 2]
//
// As for the velocity, the products see the fluctuations only.
#pragma once

#include "kernels/channel/plql.hpp"

namespace mzles {

/// The inputs of Convection, then theta and its gradient.
template <class Real>
struct LoadWithScalar {
  FieldView<Real> velocity;

  template <class Mode>
  MZLES_KERNEL auto operator()(const Mode& mode) const {
    const auto theta = scaled(1 - mode.inside(Band{}), read<2>(mode, velocity, scalar_on_planes));
    return joined(LoadWithGradient<Real>{velocity}(mode),
                  joined(slice<0, 1>(theta), scalar_gradient_of(mode.k, theta)));
  }
};

/// The outputs of the velocity's product, and then -u . grad theta.
template <class Product>
struct WithScalarConvection {
  static constexpr int own = Convection::inputs;
  static constexpr int inputs = own + 4;
  static constexpr int outputs = Product::outputs + 1;

  template <class Value>
  MZLES_KERNEL std::array<Value, outputs> operator()(const std::array<Value, inputs>& in) const {
    return joined(Product{}(slice<0, own>(in)),
                  std::array{-(in[0] * in[own + 1] + in[2] * in[own + 2] + in[1] * in[own + 3])});
  }
};

/// It leaves on the grid what KeptConvection does, and then the scalar's output and theta.
struct KeptScalarConvection : WithScalarConvection<Convection> {
  static constexpr int keeps = KeptConvection::keeps + 2;

  template <class Value>
  MZLES_KERNEL static std::array<Value, keeps> kept(const std::array<Value, inputs>& in,
                                                    const std::array<Value, outputs>& out) {
    return joined(KeptConvection::kept(slice<0, own>(in), slice<0, outputs - 1>(out)),
                  std::array{out[outputs - 1], in[own]});
  }
};

/// -U . grad theta - v d(Theta)/dy
template <class Mode, class Real>
MZLES_KERNEL auto scalar_mean_terms(const Mode& mode, const FieldView<Real>& velocity) {
  const auto mean = [&](int component) { return mode.mean(velocity, component, mode.layer); };
  const auto sweep = mode.k[0] * mean(0) + mode.k[2] * mean(2);
  return times_minus_i(sweep * mode.read(velocity, scalar_on_planes)) -
         mean(scalar_on_planes + 1) * mode.read(velocity, 1);
}

template <class Real>
struct StoreScalarConvection {
  static constexpr int inputs = residual_components + 1;

  StoreResolvedConvection<Real> own;

  template <class Mode, class Outputs>
  MZLES_KERNEL auto operator()(const Mode& mode, const Outputs& outputs) const {
    own(mode, slice<0, residual_components>(outputs));
    mode.write(own.b, scalar_in_series,
               outputs[residual_components] + scalar_mean_terms(mode, own.velocity));
    return outputs;
  }
};

/// The outputs of SkewCrossOfRest, then the flux u r_theta + r theta and theta div r / 2.
template <class Flow>
struct ScalarCrossOfRest {
  using Own = SkewCrossOfRest<Flow>;
  static constexpr int relayed = residual_components + 1;
  static constexpr int inputs = relayed + KeptScalarConvection::keeps;
  static constexpr int outputs = Own::outputs + 4;

  template <class Value>
  MZLES_KERNEL std::array<Value, outputs> operator()(const std::array<Value, inputs>& in) const {
    const Value leak = in[inputs - 2] - in[relayed - 1];
    const Value theta = in[inputs - 1];
    const auto rest = [&](int i) { return in[relayed + i] - in[i]; };
    const auto flux = [&](int i) {
      return in[relayed + residual_components + i] * leak + rest(i) * theta;
    };
    return joined(
        Own{}(joined(slice<0, residual_components>(in), slice<relayed, KeptConvection::keeps>(in))),
        std::array{flux(0), flux(2), flux(1), theta * rest(3) / 2});
  }
};

template <class Real>
struct StoreScalarPlql {
  static constexpr int own_inputs = StorePlanePlql<Real>::inputs;
  static constexpr int inputs = own_inputs + 4;

  StorePlanePlql<Real> own;

  template <class Mode, class Outputs>
  MZLES_KERNEL auto operator()(const Mode& mode, const Outputs& outputs) const {
    auto force = scalar_force_of(mode.k, slice<own_inputs, 3>(outputs));
    force[0] = force[0] + outputs[inputs - 1];
    write(mode, own.w, force, scalar_on_planes);
    return own(mode, slice<0, own_inputs>(outputs));
  }
};

/// The scalar's terms of PlqlSums on a plane, taken as StorePlanePlql takes the velocity's.
template <class Real>
struct ScalarPlaneTerms {
  StorePlanePlql<Real> fields;

  template <class Mode>
  MZLES_KERNEL auto operator()(const Mode& mode) const {
    const auto [theta, slope] = read<2>(mode, fields.velocity, scalar_on_planes);
    const auto [level, flux] = read<2>(mode, fields.w, scalar_on_planes);
    auto resolved = mode.read(fields.b, scalar_in_series);
    if (!fields.test.sees_mean_flow) {
      resolved = resolved - scalar_mean_terms(mode, fields.velocity);
    }
    const auto filter = mode.inside(fields.test.band);
    std::array<typename Mode::Value, std::tuple_size_v<PlqlSums>> terms{};
    terms[plql::test_b] = (filter - 1) * inner(theta, resolved);
    terms[plql::test_w] = filter * (inner(theta, level) - inner(slope, flux));
    terms[plql::u_square] = (1 - mode.inside(Band{})) * inner(theta, theta);
    return terms;
  }
};

/// Sums |r'|^2 of both fields.
struct ScalarPlaneLeak {
  static constexpr int inputs = 4;

  PlaneLeak leak;

  template <class Mode, class Outputs>
  MZLES_KERNEL auto operator()(const Mode& mode, const Outputs& whole) const {
    return joined(leak(mode, slice<0, 3>(whole)), leak(mode, slice<3, 1>(whole)));
  }
};

}  // namespace mzles
