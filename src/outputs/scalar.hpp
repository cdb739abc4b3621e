// A scalar's variance <theta,theta>, with its budget, and its work on the flow:
//
//   d(variance)/dt = scalar_production - scalar_dissipation - scalar_sgs_dissipation
//   dE/dt = forcing_power + buoyancy_flux - dissipation - sgs_dissipation
#pragma once

#include "kernels/terms/scalar.hpp"
#include "src/outputs/declaration.hpp"

namespace mzles::outputs {

struct Scalar {
  static constexpr std::string_view name = "scalar";
  /// Between walls: the sum over time of the series of its mean.
  static constexpr auto means = "scalar_means";

  static OutputDeclaration declaration(const OutputSetting& setting) {
    if (!setting.scalar) {
      return {};
    }
    using namespace scalar_sum;
    constexpr Dimension rate{.time = -1};
    OutputDeclaration declared{
        .columns = {{"scalar_variance", [](const Sample& at) { return at.own.total[square]; }},
                    {"scalar_dissipation",
                     [](const Sample& at) {
                       return 2 * at.state.diffusivity() * at.own.total[gradient];
                     }},
                    {"scalar_sgs_dissipation",
                     [](const Sample& at) { return -2 * at.own.total[subgrid]; }},
                    {"scalar_tau", [](const Sample& at) { return at.scalar_fit.tau; }},
                    {"buoyancy_flux", [](const Sample& at) { return at.own.total[buoyancy]; }},
                    {"scalar_production", production},
                    {"scalar_coefficient",
                     [](const Sample& at) { return at.scalar_fit.coefficient; }}},
        .spectra = {{"scalar", spectrum}, {"scalar_flux", flux}},
        .sums = {{}, {.speed = -2, .time = -2}, rate, rate, rate, {.speed = 2, .time = -1}}};
    if (setting.scalar->walls.slope != 0) {
      declared.columns.push_back({"nusselt", nusselt});
    }
    if (setting.has_walls) {
      declared.kept.push_back({means, 0, setting.geometry.layers});
    }
    return declared;
  }

  /// By the gradient, the source and any walls.
  static double production(const Sample& at) {
    const WallValues& walls = at.state.scalar_terms.walls;
    const WallSlopes& slopes = at.mean_flow.scalar;
    return 2 *
           (at.own.total[scalar_sum::gain] +
            at.state.diffusivity() * (walls.slope * slopes.shear - walls.level * slopes.inward));
  }

  /// The mean of the two walls' fluxes, over that of conduction.
  static double nusselt(const Sample& at) {
    return at.mean_flow.scalar.shear / at.state.scalar_terms.walls.slope;
  }

  static std::vector<double> spectrum(const Sample& at) {
    std::vector<double> values;
    for (const ShellSums& sums : at.own.shells) {
      values.push_back(sums[scalar_sum::square] / at.geometry.shell_width());
    }
    return values;
  }

  /// The variance that leaves the shells up to k in unit time.
  static std::vector<double> flux(const Sample& at) {
    std::vector<double> values;
    double leaving = 0;
    for (const ShellSums& sums : at.own.shells) {
      leaving -= 2 * (sums[scalar_sum::transfer] + sums[scalar_sum::subgrid]);
      values.push_back(leaving);
    }
    return values;
  }

  template <class Flow, class Real>
    requires(has_scalar<Flow>)
  struct Terms {
    OutputFields<Real> fields;

    template <class Mode>
    MZLES_KERNEL auto operator()(const Mode& mode) const {
      const auto theta = mode.read(fields.u, Flow::velocities);
      return scalar_sums<Real>(mode, fields.states[mode.member].scalar_terms,
                               read<Flow::velocities>(mode, fields.u), theta, decltype(theta){},
                               mode.read(fields.b, Flow::velocities),
                               fields.template subgrid<PartOf<Flow, 1>>(mode)[0]);
    }
  };
};

}  // namespace mzles::outputs
