// In a plane, advection keeps the enstrophy Z as it does the energy:
//
//   dZ/dt = enstrophy_production - enstrophy_dissipation - enstrophy_sgs_dissipation
#pragma once

#include "kernels/terms/scalar.hpp"
#include "src/outputs/declaration.hpp"
#include "src/outputs/power.hpp"

namespace mzles::outputs {

struct EnstrophyBudget {
  static constexpr std::string_view name = "enstrophy-budget";

  static OutputDeclaration declaration(const OutputSetting& setting) {
    if (setting.components != 2) {
      return {};
    }
    const Stirring stirring = setting.stirring;
    constexpr Dimension rate{.time = -3};
    return {.columns = {{"enstrophy_production",
                         [stirring](const Sample& at) {
                           return Power::factor_of(stirring, at, 3) * at.own.total[2] +
                                  at.own.total[4];
                         }},
                        {"enstrophy_dissipation", [](const Sample& at) { return at.own.total[0]; }},
                        {"enstrophy_sgs_dissipation",
                         [](const Sample& at) { return -at.own.total[1]; }}},
            .sums = {rate, rate, rate, {.speed = 2, .time = -1}, rate}};
  }

  template <class Flow, class Real>
    requires(Flow::velocities == 2)
  struct Terms {
    OutputFields<Real> fields;

    template <class Mode>
    MZLES_KERNEL auto operator()(const Mode& mode) const {
      const CaseState& state = fields.states[mode.member];
      const auto k2 = squared(mode.k);
      const auto u = read<2>(mode, fields.u);
      const auto damping = Real(state.viscosity()) * k2 + state.friction.template damping<Real>(k2);
      const auto power = ForceShape<Flow, Real>{fields.u, fields.stirring}.power(mode, state);
      auto others = fields.template custom_power<2>(mode);
      if constexpr (has_scalar<Flow>) {
        others += inner(u, buoyancy_of<2, Real>(state.scalar_terms, mode.read(fields.u, 2)));
      }
      return std::array{k2 * damping * inner(u, u),
                        k2 * inner(u, fields.template subgrid<PartOf<Flow, 0>>(mode)), k2 * power,
                        power, k2 * others};
    }
  };
};

}  // namespace mzles::outputs
