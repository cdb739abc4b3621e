// The low-storage scheme of Spalart, Moser and Rogers (1991). It is of third order, and of second
// in an implicit linear part. Its estimate of the error is a third of its difference from the
// scheme of its first two stages, so that a tolerance gives about the accuracy that it does in rk4.
#pragma once

#include "kernels/core/scheme_stage.hpp"
#include "src/case/scheme_declaration.hpp"

namespace mzles {

struct Rk3 {
  static std::vector<SchemeStage> table() {
    // weight, reuse, keep, start, end, implicit, error
    return {{8.0 / 15, 0, 0, 0, 8.0 / 15, 37.0 / 160, 1.0 / 16},
            {5.0 / 12, -17.0 / 25, 0, 8.0 / 15, 2.0 / 3, 5.0 / 24, -5.0 / 16},
            {3.0 / 4, -5.0 / 9, 0, 2.0 / 3, 1, 1.0 / 6, 1.0 / 4}};
  }

  static Scheme declaration() {
    return {.name = "rk3",
            .stages = table,
            .advection_reach = 1.73,
            .diffusion_reach = 2.51,
            .error_order = 3,
            .is_for_walls = true};
  }
};

}  // namespace mzles
