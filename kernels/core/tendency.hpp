// The terms of a stage: d(state)/dt = L state + b + c w.
#pragma once

#include "kernels/core/case_state.hpp"
#include "kernels/core/storage.hpp"

namespace mzles {

/// Each pointer has an entry for each member.
template <class Real>
struct Tendency {
  FieldView<Real> b;
  FieldView<Real> w;  // has no components where there is no closure
  const ClosureFit* fits;
  double* rates;                  // lambda = max over x of sum_i |u_i| pi / dx_i
  const double* gains = nullptr;  // the rate at which a term makes its modes grow, if any does
  const ClosureFit* scalar_fits = nullptr;
  FieldView<Real> force = {};  // of the caller's, if there is one; a stage has it in b too
  const ClosureFit* force_fits = nullptr;
};

}  // namespace mzles
