#pragma once

#include "kernels/core/case_state.hpp"
#include "kernels/core/storage.hpp"

namespace mzles {

/// What every update needs: du/dt = L u + b + c w.
template <class Real>
struct StageFields {
  const CaseState* states;
  FieldView<Real> u;
  FieldView<Real> b;
  FieldView<Real> w;        // has no components where there is no closure
  FieldView<Real> q;        // the second register of a Runge-Kutta step
  FieldView<Real> samples;  // earlier values of b + c w, the newest first

  template <class Mode>
  MZLES_KERNEL auto tendency(const Mode& mode, int component, Real c) const {
    auto sum = mode.read(b, component);
    if (component < w.components) {
      sum = sum + c * mode.read(w, component);
    }
    return sum;
  }

  /// Calls update.advance() for each field, if the case takes this step. The velocity's range is
  /// constant, as loops that cannot be unrolled would show in the time of a small case.
  template <int Velocities, class Update, class Mode>
  MZLES_KERNEL void advance_each(const Update& update, const Mode& mode) const {
    const CaseState& state = states[mode.member];
    if (!state.attempt.is_active) {
      return;
    }
    update.advance(mode, state.attempt, state.velocity(), 0, Velocities);
    for (std::size_t i = 1; i < most_fields && u.components > Velocities; ++i) {
      update.advance(mode, state.attempt, state.fields[i], state.fields[i].first,
                     state.fields[i].end);
    }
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

}  // namespace mzles
