// A case that takes over a place in a batch starts from zeros: the one before it may have left
// NaNs.
#pragma once

#include "kernels/core/case_state.hpp"
#include "kernels/core/storage.hpp"

namespace mzles {

template <class Real>
struct ClearNewMembers {
  const CaseState* states;
  FieldView<Real> field;

  template <class Mode>
  MZLES_KERNEL void operator()(const Mode& mode) const {
    for (int i = 0; i < field.components && states[mode.member].is_new; ++i) {
      mode.column(field, i)[mode.layer] = Complex<typename Mode::Value>{};
    }
  }
};

struct ClearNewSums {
  const CaseState* states;
  double* sums;
  Index count;  // for each member

  MZLES_KERNEL void operator()(Index member) const {
    for (Index i = 0; i < count && states[member].is_new; ++i) {
      sums[member * count + i] = 0;
    }
  }
};

}  // namespace mzles
