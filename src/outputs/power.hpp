// The power that drives the flow, with which a row's energy budget closes:
//
//   dE/dt = forcing_power - dissipation - sgs_dissipation
#pragma once

#include "src/outputs/declaration.hpp"

namespace mzles::outputs {

struct Power {
  static constexpr std::string_view name = "power";

  static OutputDeclaration declaration(const OutputSetting& setting) {
    if (setting.has_walls) {
      return {.columns = {{"forcing_power", [](const Sample& at) {
                             return of_pressure_gradient(at) + of_walls(at) +
                                    at.mean_flow.custom_power;
                           }}}};
    }
    const Stirring stirring = setting.stirring;
    return {.columns = {{"forcing_power",
                         [stirring](const Sample& at) {
                           return of_growth(at) + factor_of(stirring, at, 0) * at.own.total[0] +
                                  at.own.total[1];
                         }}},
            .sums = std::vector<Dimension>(
                stirring.kind != ForcingKind::none || setting.has_custom_forcing ? 2 : 0, {2, -1})};
  }

  /// Of a flow whose linear part makes some waves grow.
  static double of_growth(const Sample& at) {
    return at.state.velocity().linear.production(at.common.total[shell::gradient]);
  }

  /// What turns an output's sums of ForceShape::power into powers. One of them is at `place`.
  static double factor_of(const Stirring& stirring, const Sample& at, std::size_t place) {
    const double all = at.unfiltered_own.total[place];
    return !stirring.has_given_power() ? 1 : all > 0 ? stirring.strength(at.state) / all : 0;
  }

  /// At a constant flow rate, the gradient balances the friction and the mean force of the other
  /// terms.
  static double of_pressure_gradient(const Sample& at) {
    const MeanFlow& mean = at.mean_flow;
    const double holding = at.state.viscosity() * mean.wall_slope -
                           at.subgrid_factor * mean.closure_term - mean.other_terms;
    return (at.state.holds_flow_rate ? holding : at.state.drive) * mean.bulk_velocity;
  }

  /// The work of moving walls against their friction.
  static double of_walls(const Sample& at) {
    const WallValues& speed = at.state.wall_velocity;
    return at.state.viscosity() *
           (speed.slope * at.mean_flow.shear - speed.level * at.mean_flow.wall_slope);
  }

  template <class Flow, class Real>
  struct Terms {
    OutputFields<Real> fields;

    template <class Mode>
    MZLES_KERNEL auto operator()(const Mode& mode) const {
      return std::array{
          ForceShape<Flow, Real>{fields.u, fields.stirring}.power(mode, fields.states[mode.member]),
          fields.template custom_power<Flow::velocities>(mode)};
    }
  };
};

}  // namespace mzles::outputs
