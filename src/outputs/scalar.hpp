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

  static OutputDeclaration declaration(const OutputSetting& setting) {
    if (!setting.scalar) {
      return {};
    }
    using namespace scalar_sum;
    constexpr Dimension rate{.time = -1};
    return {.columns = {{"scalar_variance", [](const Sample& at) { return at.own.total[square]; }},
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
  }

  static double production(const Sample& at) { return 2 * at.own.total[scalar_sum::gain]; }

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
