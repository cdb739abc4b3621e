// The updates of the field in a stage. Viscosity is exact, by an integrating factor: whatever is
// stored decays with the field, by exp(-nu k^2 dt), and so always belongs to the present time.
#pragma once

#include "kernels/core/case_state.hpp"
#include "kernels/core/storage.hpp"

namespace mzles {

/// Multiplies by exp(L span).
template <class Value>
struct IntegratingFactor {
  Value loss;  // the factor less 1

  MZLES_KERNEL Complex<Value> operator()(const Complex<Value>& a) const { return a + loss * a; }

  /// The decay of a + change, rounded once.
  template <class Real>
  MZLES_KERNEL Complex<Value> operator()(const Complex<Value>& a, const Complex<Value>& change,
                                         const Rounding<Real>& rounding) const {
    return rounding.add(a, change + loss * (a + change));
  }
};

template <class Real, class Mode>
MZLES_KERNEL auto integrating_factor(const Mode& mode, const LinearOperator& linear, double span) {
  const auto k2 = squared(mode.k);
  const auto second = Real(linear.diffusivity * span);
  const auto fourth = Real(linear.hyperdiffusivity * span) * k2;
  return IntegratingFactor<typename Mode::Value>{
      exp_minus_one(-(second + fourth) * k2, (absolute(second) + fourth) * k2)};
}

  /// For one component, whose tendency times dt is `change`.
  template <class Mode, class Real, class Value>
  MZLES_KERNEL void apply(const Mode& mode, const FieldView<Real>& u, const FieldView<Real>& q,
                          int component, Complex<Value> change,
                          const ViscousDecay<Value>& decay) const {
    if (start > 0) {
      change = change + Real(keep) * mode.read(q, component);
    }
    mode.write(u, component, decay(mode.read(u, component) + Real(weight) * change));
    if (end < 1) {
      mode.write(q, component, decay(change));
    }
  }
};

template <class Real>
struct RungeKuttaUpdate {
  StageFields<Real> fields;
  FieldView<Real> q;
  RungeKuttaStage stage;

  template <class Mode>
  MZLES_KERNEL void operator()(const Mode& mode) const {
    const CaseState& state = fields.states[mode.member];
    if (!state.active) {
      return;
    }
    const auto dt = Real(state.clock.dt);
    const auto c = Real(state.coefficient);
    const double spread = state.viscosity * state.clock.dt;
    if (stage.start == 0 && fields.samples.components > 0) {
      const ViscousDecay whole(mode.k, Real(spread));
      for (int i = 0; i < fields.u.components; ++i) {
        fields.remember(mode, i, fields.tendency(mode, i, c), whole.only_if(i < fields.velocities));
      }
    }
    const ViscousDecay viscous(mode.k, Real(spread * (stage.end - stage.start)));
    for (int i = 0; i < fields.u.components; ++i) {
      stage.apply(mode, fields.u, q, i, dt * fields.tendency(mode, i, c),
                  viscous.only_if(i < fields.velocities));
    }
  }
};

template <class Real>
struct AdamsBashforthUpdate {
  StageFields<Real> fields;

  template <class Mode>
  MZLES_KERNEL void operator()(const Mode& mode) const {
    const CaseState& state = fields.states[mode.member];
    if (!state.active) {
      return;
    }
    const int components = fields.u.components;
    const ViscousDecay viscous(mode.k, Real(state.viscosity * state.clock.dt));
    for (int i = 0; i < components; ++i) {
      const auto decay = viscous.only_if(i < fields.velocities);
      const auto tendency = fields.tendency(mode, i, Real(state.coefficient));
      auto change =
          Real(state.weights[0]) * tendency + Real(state.weights[1]) * mode.read(fields.samples, i);
      if (fields.samples.components > components) {
        change = change + Real(state.weights[2]) * mode.read(fields.samples, components + i);
      }
      mode.write(fields.u, i, decay(mode.read(fields.u, i) + change));
      fields.remember(mode, i, tendency, decay);
    }
  }
};

}  // namespace mzles
