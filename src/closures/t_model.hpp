// Chorin's t-model, in which the memory never fades:
//
//   du/dt = P B(u,u) - nu k^2 u + coefficient t PLQL u
//
// A coefficient other than 1 gives Stinis's renormalised model.
#pragma once

#include <string_view>

#include "src/closures/mori_zwanzig.hpp"

namespace mzles {

struct TModel {
  static constexpr std::string_view name = "t-model";

  static ClosureDeclaration declaration() {
    return {.name = name,
            .keys = with_plql_keys({{.name = "coefficient", .fallback = 1.0, .is_constant = true}}),
            .dimensions = {.coefficient = {.time = 1}},
            .form = ClosureForm::plql};
  }

  MZLES_KERNEL static ClosureFit fit(const CaseState& state, double rho) {
    return {.coefficient = state.closure_constant * state.clock.time,
            .stiffness = rho,
            .slope = state.clock.time};
  }

  template <class Device, class Flow>
  using Model = PrescribedPlql<TModel, Device, Flow>;
};

}  // namespace mzles
