// What every run has: its clock, its energy, and where that goes.
#pragma once

#include "src/outputs/declaration.hpp"

namespace mzles::outputs {

struct Basics {
  static constexpr std::string_view name = "basics";

  static OutputDeclaration declaration(const OutputSetting& setting) {
    return {.columns = {{"step",
                         [](const Sample& at) { return static_cast<double>(at.state.clock.step); }},
                        {"time", [](const Sample& at) { return at.state.clock.time; }},
                        {"dt", [](const Sample& at) { return at.state.clock.dt; }},
                        {"energy", energy},
                        {"dissipation", dissipation},
                        {"sgs_dissipation", sgs_dissipation},
                        {"tau", [](const Sample& at) { return at.fit.tau; }}},
            .spectra = {{"energy", energy_spectrum},
                        {"transfer", transfer},
                        {"sgs_transfer", sgs_transfer}},
            .sums = std::vector<Dimension>(setting.has_hyperdiffusion ? 1 : 0, {-2, -4})};
  }

  /// A channel's sums leave its mean flow out.
  static double energy(const Sample& at) {
    return at.common.total[shell::square] / 2 + at.mean_flow.square / 2;
  }

  static double dissipation(const Sample& at) {
    return at.state.velocity().linear.dissipation(at.common.total[shell::gradient],
                                                  at.own.total[0]);
  }

  static double sgs_dissipation(const Sample& at) {
    return -at.subgrid_factor * at.common.total[shell::subgrid];
  }

  static std::vector<double> energy_spectrum(const Sample& at) {
    std::vector<double> values =
        at.per_shell([](const ShellSums& sums) { return sums[shell::square] / 2; });
    values.front() += at.mean_flow.square / (2 * at.geometry.shell_width());
    return values;
  }

  static std::vector<double> transfer(const Sample& at) {
    return at.per_shell([](const ShellSums& sums) { return sums[shell::transfer]; });
  }

  static std::vector<double> sgs_transfer(const Sample& at) {
    return at.per_shell(
        [&](const ShellSums& sums) { return at.subgrid_factor * sums[shell::subgrid]; });
  }

  /// k^4 |u|^2
  template <class Flow, class Real>
  struct Terms {
    OutputFields<Real> fields;

    template <class Mode>
    MZLES_KERNEL auto operator()(const Mode& mode) const {
      const auto curvature = scaled(squared(mode.k), read<Flow::components>(mode, fields.u));
      return std::array{inner(curvature, curvature)};
    }
  };
};

}  // namespace mzles::outputs
