// With omega the vorticity of a flow in the box or the plane, which has no helicity:
//
//   enstrophy = <omega,omega> / 2      helicity = <u,omega>
#pragma once

#include "kernels/terms/nonlinear_term.hpp"
#include "src/flows/box.hpp"
#include "src/outputs/declaration.hpp"

namespace mzles::outputs {

struct Vorticity {
  static constexpr std::string_view name = "vorticity";

  static OutputDeclaration declaration(const OutputSetting& setting) {
    if (setting.components == 2) {
      return {.columns = {{"enstrophy",
                           [](const Sample& at) { return at.common.total[shell::gradient] / 2; }}}};
    }
    if (setting.components != 3 || setting.has_walls) {
      return {};
    }
    return {.columns = {{"enstrophy", [](const Sample& at) { return at.own.total[0] / 2; }},
                        {"helicity", [](const Sample& at) { return at.own.total[1]; }}},
            .sums = {{.time = -2}, {.speed = 1, .time = -1}}};
  }

  template <class Flow, class Real>
    requires(Flow::velocities == 3)
  struct Terms {
    OutputFields<Real> fields;

    template <class Mode>
    MZLES_KERNEL auto operator()(const Mode& mode) const {
      const auto u = read<3>(mode, fields.u);
      const auto omega = slice<3, 3>(Box::advection_factors(mode.k, u));
      return std::array{inner(omega, omega), inner(u, omega)};
    }
  };
};

}  // namespace mzles::outputs
