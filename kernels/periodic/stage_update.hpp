// The updates of the field in a stage. Viscosity is exact, by an integrating factor: whatever is
// stored decays with the field, by exp(-nu k^2 dt), and so always belongs to the present time.
#pragma once

#include "kernels/core/case_state.hpp"
#include "kernels/core/storage.hpp"

namespace mzles {

/// What every update needs: du/dt = b + c w - nu k^2 u.
template <class Real>
struct StageFields {
  const CaseState* states;
  int velocities;  // the leading components of u; any others are a closure's memory
  FieldView<Real> u;
  FieldView<Real> b;
  FieldView<Real> w;        // has no components where there is no closure
  FieldView<Real> samples;  // earlier values of b + c w, the newest first

  template <class Mode>
  MZLES_KERNEL auto tendency(const Mode& mode, int component, Real c) const {
    auto sum = mode.read(b, component);
    if (component < w.components) {
      sum = sum + c * mode.read(w, component);
    }
    return sum;
  }

  /// Makes `newest` the first sample and ages them all.
  template <class Mode, class Value, class Decay>
  MZLES_KERNEL void remember(const Mode& mode, int component, const Complex<Value>& newest,
                             const Decay& decay) const {
    if (samples.components > u.components) {
      mode.write(samples, u.components + component, decay(mode.read(samples, component)));
    }
    mode.write(samples, component, decay(newest));
  }
};

template <class Value>
struct ViscousDecay {
  Value loss;

  MZLES_KERNEL explicit ViscousDecay(Value known_loss) : loss(known_loss) {}

  template <class Real>
  MZLES_KERNEL ViscousDecay(const Wavevector<Value>& k, Real viscosity_times_dt)
      : loss(falling_exp_minus_one(-viscosity_times_dt * squared(k))) {}

  MZLES_KERNEL ViscousDecay only_if(bool is_viscous) const {
    ViscousDecay decay = *this;
    decay.loss = is_viscous ? loss : Value{};
    return decay;
  }

  MZLES_KERNEL Complex<Value> operator()(const Complex<Value>& a) const { return a + loss * a; }
};

/// A stage of a two-register scheme: q <- keep q + dt (b + c w), then u <- u + weight q.
struct RungeKuttaStage {
  double keep;
  double weight;
  double start;  // as fractions of the step
  double end;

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
