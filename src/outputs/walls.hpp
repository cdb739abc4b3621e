// A channel's friction and flow rate.
#pragma once

#include <cmath>

#include "src/outputs/declaration.hpp"

namespace mzles::outputs {

struct Walls {
  static constexpr std::string_view name = "walls";

  static OutputDeclaration declaration(const OutputSetting& setting) {
    if (!setting.has_walls) {
      return {};
    }
    return {
        .columns = {{"re_tau", re_tau},
                    {"bulk_velocity", [](const Sample& at) { return at.mean_flow.bulk_velocity; }},
                    {"fluctuation_energy",
                     [](const Sample& at) { return at.common.total[shell::square] / 2; }}}};
  }

  static double re_tau(const Sample& at) {
    return std::sqrt(WallSlopes{at.mean_flow.wall_slope, at.mean_flow.shear}.size() /
                     at.state.viscosity());
  }
};

}  // namespace mzles::outputs
