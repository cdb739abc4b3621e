#pragma once

#include <array>

#include "kernels/channel/stage_update.hpp"
#include "kernels/core/step_control.hpp"
#include "kernels/periodic/stage_update.hpp"
#include "src/case/schemes.hpp"

namespace mzles {

/// Carpenter and Kennedy's five-stage, fourth-order scheme with two registers (1994).
inline constexpr std::array<RungeKuttaStage, 5> runge_kutta_stages = [] {
  constexpr std::array keep{0.0, -567301805773.0 / 1357537059087, -2404267990393.0 / 2016746695238,
                            -3550918686646.0 / 2091501179385, -1275806237668.0 / 842570457699};
  constexpr std::array weight{1432997174477.0 / 9575080441755, 5161836677717.0 / 13612068292357,
                              1720146321549.0 / 2090206949498, 3134564353537.0 / 4481467310338,
                              2277821191437.0 / 14882151754819};
  // A stage's time is what the scheme makes of dt/dt = 1.
  std::array<RungeKuttaStage, 5> stages{};
  double rate = 0;
  double time = 0;
  for (std::size_t i = 0; i < stages.size(); ++i) {
    rate = keep[i] * rate + 1;
    stages[i] = {keep[i], weight[i], time, time + weight[i] * rate};
    time = stages[i].end;
  }
  stages.back().end = 1;
  return stages;
}();

/// Between walls: the low-storage scheme of Spalart, Moser and Rogers (1991). It is of third order,
/// and of second in the viscous term.
inline constexpr std::array<WallStage, 3> wall_stages{
    {{8.0 / 15, 0, 29.0 / 96, 37.0 / 160, 0, 8.0 / 15},
     {5.0 / 12, -17.0 / 60, -3.0 / 40, 5.0 / 24, 8.0 / 15, 2.0 / 3},
     {3.0 / 4, -5.0 / 12, 1.0 / 6, 1.0 / 6, 2.0 / 3, 1}}};

inline constexpr WallStage crank_nicolson{0, 0, 0.5, 0.5, 0, 1, true};

constexpr Stability stability_of(const Scheme& scheme) {
  return {scheme.advection_reach, scheme.diffusion_reach};
}

}  // namespace mzles
