// The power that drives the flow, with which a row's energy budget closes:
//
//   dE/dt = forcing_power - dissipation - sgs_dissipation
#pragma once

#include "kernels/periodic/forcing.hpp"
#include "src/outputs/declaration.hpp"

namespace mzles::outputs {

struct Power {
  static constexpr std::string_view name = "power";

  static OutputDeclaration declaration(const OutputSetting& setting) {
    if (setting.has_walls) {
      return {.columns = {{"forcing_power", of_pressure_gradient}}};
    }
    return {.columns = {{"forcing_power",
                         [](const Sample& at) { return of_growth(at) + of_forcing(at); }}},
            .sums = std::vector<Dimension>(setting.forced_wavenumber > 0 ? 1 : 0, {.speed = 2}),
            .wavenumber = setting.forced_wavenumber};
  }

  /// Of a flow whose linear part makes some waves grow.
  static double of_growth(const Sample& at) {
    return at.state.velocity().linear.production(at.common.total[shell::gradient]);
  }

  /// Each forced mode gets its share by its energy, and a filter may leave some out.
  static double of_forcing(const Sample& at) {
    const double all = at.unfiltered_own.total[0];
    return all > 0 ? at.state.forcing_power * (at.own.total[0] / all) : 0;
  }

  /// At a constant flow rate, the gradient balances the friction and the mean force of the other
  /// terms.
  static double of_pressure_gradient(const Sample& at) {
    const MeanFlow& mean = at.mean_flow;
    const double holding = at.state.viscosity() * mean.wall_slope -
                           at.subgrid_factor * mean.closure_term - mean.other_terms;
    return (at.state.holds_flow_rate ? holding : at.state.drive) * mean.bulk_velocity;
  }

  template <class Flow, class Real>
  struct Terms {
    OutputFields<Real> fields;

    template <class Mode>
    MZLES_KERNEL auto operator()(const Mode& mode) const {
      return ForcedSquare<ForcedVelocity<Flow, Real>>{
          {fields.u, Real(forced_limit(fields.wavenumber))}}(mode);
    }
  };
};

}  // namespace mzles::outputs
