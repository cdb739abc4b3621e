// The tau-model of Parish and Duraisamy (2017): one trapezoid over a memory of length tau.
//
//   du/dt = P B(u,u) - nu k^2 u + (tau / 2) PLQL u
#pragma once

#include <string_view>

#include "src/closures/mori_zwanzig.hpp"

namespace mzles {

struct TauModel {
  static constexpr std::string_view name = "tau-model";

  static ClosureDeclaration declaration() {
    return {.name = name,
            .keys = with_plql_keys({{.name = "tau", .limit = above(0), .is_constant = true}}),
            .dimensions = {.coefficient = {.time = 1}, .constant = {.time = 1}},
            .form = ClosureForm::plql};
  }

  MZLES_KERNEL static ClosureFit fit(const CaseState& state, double rho) {
    const double tau = state.closure_constant;
    return {.coefficient = tau / 2, .stiffness = rho, .tau = tau, .slope = 0.5};
  }

  template <class Device, class Flow>
  using Model = PrescribedPlql<TauModel, Device, Flow>;
};

}  // namespace mzles
