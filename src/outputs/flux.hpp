// The energy that leaves the shells up to k in unit time, by the nonlinear term and the closure.
#pragma once

#include "src/outputs/declaration.hpp"

namespace mzles::outputs {

struct Flux {
  static constexpr std::string_view name = "flux";

  static OutputDeclaration declaration(const OutputSetting& /*setting*/) {
    return {.spectra = {{"flux", flux}}};
  }

  static std::vector<double> flux(const Sample& at) {
    std::vector<double> values;
    double leaving = 0;
    for (const ShellSums& sums : at.common.shells) {
      leaving -= sums[shell::transfer] + at.subgrid_factor * sums[shell::subgrid];
      values.push_back(leaving);
    }
    return values;
  }
};

}  // namespace mzles::outputs
