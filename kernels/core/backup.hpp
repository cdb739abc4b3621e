// What a step changes in place is copied at its start, if it can be rejected.
#pragma once

#include "kernels/core/case_state.hpp"
#include "kernels/core/storage.hpp"

namespace mzles {

/// With states, it takes only the members whose attempts are open.
template <class Real>
struct CopyField {
  FieldView<Real> from;
  FieldView<Real> to;
  const CaseState* states = nullptr;

  template <class Mode>
  MZLES_KERNEL void operator()(const Mode& mode) const {
    if (states == nullptr || states[mode.member].attempt.is_open) {
      for (int i = 0; i < from.components; ++i) {
        mode.column(to, i)[mode.layer] = get(mode.column(from, i)[mode.layer]);
      }
    }
  }
};

struct CopySums {
  const double* from;
  double* to;
  Index count;  // for each member
  const CaseState* states = nullptr;

  MZLES_KERNEL void operator()(Index member) const {
    if (states == nullptr || states[member].attempt.is_open) {
      for (Index i = member * count; i < (member + 1) * count; ++i) {
        to[i] = from[i];
      }
    }
  }
};

struct CopyState {
  const CaseState* states;
  CaseState* copies;

  MZLES_KERNEL void operator()(Index member) const { copies[member] = states[member]; }
};

/// Of a rejected attempt, only what its error has taught is kept.
struct RestoreState {
  CaseState* states;
  CaseState* copies;

  MZLES_KERNEL void operator()(Index member) const {
    if (states[member].attempt.is_open) {
      copies[member].clock.next_dt = states[member].clock.next_dt;
      copies[member].clock.rejected_steps = states[member].clock.rejected_steps;
      states[member] = copies[member];
    }
  }
};

}  // namespace mzles
