// The updates of the state in a stage. The linear part is exact, by an integrating factor: whatever
// is stored changes with its field, by exp(L dt), and so always belongs to the present time.
#pragma once

#include "kernels/core/case_state.hpp"
#include "kernels/core/rounding.hpp"
#include "kernels/core/scheme_stage.hpp"
#include "kernels/core/stage_fields.hpp"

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

/// L span, and a bound on its size that grows with k. `friction` may be null.
template <class Real, class Mode>
MZLES_KERNEL auto decay_exponents(const Mode& mode, const LinearOperator& linear,
                                  const Friction* friction, double span) {
  const auto k2 = squared(mode.k);
  const auto second = Real(linear.diffusivity * span);
  const auto fourth = Real(linear.hyperdiffusivity * span) * k2;
  auto exponent = -(second + fourth) * k2;
  auto bound = (absolute(second) + fourth) * k2;
  if (friction != nullptr) {
    const auto more = Real(span) * friction->template damping<Real>(k2);
    exponent -= more;
    bound += more;
  }
  return std::array{exponent, bound};
}

template <class Real, class Mode>
MZLES_KERNEL auto integrating_factor(const Mode& mode, const LinearOperator& linear,
                                     const Friction* friction, double span) {
  const auto [exponent, bound] = decay_exponents<Real>(mode, linear, friction, span);
  return IntegratingFactor<typename Mode::Value>{exp_minus_one(exponent, bound)};
}

template <class Real, class Mode>
MZLES_KERNEL auto integrating_factor(const Mode& mode, const CaseState* states,
                                     const FieldState& field, double span) {
  return integrating_factor<Real>(
      mode, field.linear, field.has_friction ? &states[mode.member].friction : nullptr, span);
}

/// For one component, whose tendency times dt is `change`. The mode must be in the fields' band.
template <class Mode, class Real, class Value>
MZLES_KERNEL void apply_stage(const SchemeStage& stage, const Mode& mode, const FieldView<Real>& u,
                              const FieldView<Real>& q, int component, Complex<Value> change,
                              const IntegratingFactor<Value>& decay,
                              const Rounding<Real>& rounding = {}, Real carry = 1) {
  // All is read before anything is written, so that each address is found once.
  auto& u_entry = mode.column(u, component)[0];
  auto& q_entry = mode.column(q, component)[0];
  const auto before = mode.read(u, component);
  change = mode.inside(u.band) * change;
  Complex<Value> kept = change;
  if (stage.start > 0) {
    const auto earlier = mode.read(q, component);
    kept = change + Real(stage.keep) * earlier;
    change = change + Real(stage.reuse) * earlier;
  }
  put(u_entry, decay(before, Real(stage.weight) * change, rounding));
  if (stage.end < 1) {
    put(q_entry, carry * decay(kept));
  }
}

template <int Velocities, class Real>
struct RungeKuttaUpdate {
  StageFields<Real> fields;
  SchemeStage stage;

  template <class Mode>
  MZLES_KERNEL void operator()(const Mode& mode) const {
    fields.template advance_each<Velocities>(*this, mode);
  }

  template <class Mode>
  MZLES_KERNEL void advance(const Mode& mode, const Attempt& attempt, const FieldState& field,
                            int first, int end) const {
    advance(mode, attempt, field, first, end, decay_of(mode, attempt, field));
  }

  template <class Mode>
  MZLES_KERNEL void advance(const Mode& mode, const Attempt& attempt, const FieldState& field,
                            int first, int end,
                            const IntegratingFactor<typename Mode::Value>& decay) const {
    const double dt = attempt.dt;
    const Rounding<Real> rounding(attempt.offset);
    const auto c = Real(field.coefficient);
    if (stage.start == 0 && fields.samples.components > 0) {
      const auto whole = integrating_factor<Real>(mode, fields.states, field, dt);
      for (int i = first; i < end; ++i) {
        fields.remember(mode, i, fields.tendency(mode, i, c), whole);
      }
    }
    const auto carry = Real(stage.carry != 0 ? stage.carry / dt : 1);
    for (int i = first; i < end; ++i) {
      apply_stage(stage, mode, fields.u, fields.q, i, Real(dt) * fields.tendency(mode, i, c), decay,
                  rounding, carry);
    }
  }

  /// What L does over the stage to all that is stored.
  template <class Mode>
  MZLES_KERNEL auto decay_of(const Mode& mode, const Attempt& attempt,
                             const FieldState& field) const {
    return integrating_factor<Real>(mode, fields.states, field, attempt.dt * stage.length());
  }
};

template <int Velocities, class Real>
struct AdamsBashforthUpdate {
  StageFields<Real> fields;

  template <class Mode>
  MZLES_KERNEL void operator()(const Mode& mode) const {
    fields.template advance_each<Velocities>(*this, mode);
  }

  template <class Mode>
  MZLES_KERNEL void advance(const Mode& mode, const Attempt& attempt, const FieldState& field,
                            int first, int end) const {
    const int components = fields.u.components;
    const Rounding<Real> rounding(attempt.offset);
    const auto decay = integrating_factor<Real>(mode, fields.states, field, attempt.dt);
    for (int i = first; i < end; ++i) {
      const auto tendency = fields.tendency(mode, i, Real(field.coefficient));
      auto change = Real(attempt.weights[0]) * tendency +
                    Real(attempt.weights[1]) * mode.read(fields.samples, i);
      if (fields.samples.components > components) {
        change = change + Real(attempt.weights[2]) * mode.read(fields.samples, components + i);
      }
      mode.write(fields.u, i, decay(mode.read(fields.u, i), change, rounding));
      fields.remember(mode, i, tendency, decay);
    }
  }
};

}  // namespace mzles
