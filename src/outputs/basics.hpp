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
            .sums = std::vector<Dimension>(setting.damps_beyond_viscosity ? 1 : 0, {2, -1})};
  }

  /// A channel's sums leave its mean flow out.
  static double energy(const Sample& at) {
    return at.common.total[shell::square] / 2 + at.mean_flow.square / 2;
  }

  static double dissipation(const Sample& at) {
    return at.state.velocity().linear.dissipation(at.common.total[shell::gradient], 0) +
           at.own.total[0];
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

  /// What L takes, besides viscosity.
  template <class Flow, class Real>
  struct Terms {
    OutputFields<Real> fields;

    template <class Mode>
    MZLES_KERNEL auto operator()(const Mode& mode) const {
      const CaseState& state = fields.states[mode.member];
      const auto k2 = squared(mode.k);
      const auto u = read<Flow::velocities>(mode, fields.u);
      const auto damping = Real(state.velocity().linear.hyperdiffusivity) * k2 * k2 +
                           state.friction.template damping<Real>(k2);
      return std::array{damping * inner(u, u)};
    }
  };
};

}  // namespace mzles::outputs
