// Carpenter and Kennedy's five-stage, fourth-order scheme with two registers (1994).
#pragma once

#include <array>

#include "kernels/core/scheme_stage.hpp"
#include "src/case/scheme_declaration.hpp"

namespace mzles {

struct Rk4 {
  static constexpr std::array<SchemeStage, 5> table = [] {
    constexpr std::array keep{0.0, -567301805773.0 / 1357537059087,
                              -2404267990393.0 / 2016746695238, -3550918686646.0 / 2091501179385,
                              -1275806237668.0 / 842570457699};
    constexpr std::array weight{1432997174477.0 / 9575080441755, 5161836677717.0 / 13612068292357,
                                1720146321549.0 / 2090206949498, 3134564353537.0 / 4481467310338,
                                2277821191437.0 / 14882151754819};
    // The one combination of the right-hand sides that vanishes to third order.
    constexpr std::array error{-0.418575295354391, 0.9, -0.6371870841638, 0.142675466450823,
                               0.0130869130673682};
    // A stage's time is what the scheme makes of dt/dt = 1.
    std::array<SchemeStage, 5> stages{};
    double rate = 0;
    double time = 0;
    for (std::size_t i = 0; i < stages.size(); ++i) {
      rate = keep[i] * rate + 1;
      stages[i] = {weight[i], keep[i], keep[i], time, time + weight[i] * rate, weight[i] * rate / 2,
                   error[i]};
      time = stages[i].end;
    }
    stages.back().end = 1;
    return stages;
  }();

  static Scheme declaration() {
    return {.name = "rk4",
            .stages = [] { return std::vector(table.begin(), table.end()); },
            .advection_reach = 3.34,
            .diffusion_reach = 4.65,
            .error_order = 4,
            .is_for_periodic = true,
            .is_for_walls = true};
  }
};

}  // namespace mzles
