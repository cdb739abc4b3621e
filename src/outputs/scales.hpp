// The scales of a periodic flow, and the size of its subgrid term. They rest on the resolved
// viscous dissipation, as those of Parish and Duraisamy do for a filtered field, and are 0 without
// it.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

#include "src/outputs/basics.hpp"
#include "src/outputs/declaration.hpp"

namespace mzles::outputs {

struct Scales {
  static constexpr std::string_view name = "scales";

  static OutputDeclaration declaration(const OutputSetting& setting) {
    if (setting.has_walls) {
      return {};
    }
    return {.columns = {{"re_lambda", re_lambda},
                        {"kolmogorov_time", kolmogorov_time},
                        {"kmax_eta", kmax_eta},
                        {"sgs_magnitude", sgs_magnitude},
                        {"sgs_rms", sgs_rms}}};
  }

  static double viscous_dissipation(const Sample& at) {
    return at.state.velocity().linear.dissipation(at.common.total[shell::gradient], 0);
  }

  static double re_lambda(const Sample& at) {
    const double dissipation = viscous_dissipation(at);
    return dissipation > 0 ? Basics::energy(at) / std::sqrt(dissipation) *
                                 std::sqrt(20 / (3 * at.state.viscosity()))
                           : 0;
  }

  static double kolmogorov_time(const Sample& at) {
    const double dissipation = viscous_dissipation(at);
    return dissipation > 0 ? std::sqrt(at.state.viscosity()) / std::sqrt(dissipation) : 0;
  }

  /// With the lowest pi / dx among the axes along which the flow can vary.
  static double kmax_eta(const Sample& at) {
    double lowest = std::numeric_limits<double>::infinity();
    for (std::size_t axis = 0; axis < 3; ++axis) {
      if (at.geometry.modes[axis] > 2) {
        lowest = std::min(lowest, at.geometry.cutoff<double>()[axis]);
      }
    }
    return lowest * std::sqrt(std::max(at.state.viscosity(), 0.0) * kolmogorov_time(at));
  }

  static double sgs_magnitude(const Sample& at) {
    const Band band = at.geometry.resolved();
    const auto modes = static_cast<double>(band.count_x() * band.count_y() * (2 * band.z + 1));
    return at.subgrid_factor * at.common.total[shell::subgrid_absolute] / modes;
  }

  static double sgs_rms(const Sample& at) {
    return at.subgrid_factor * std::sqrt(at.common.total[shell::subgrid_square]);
  }
};

}  // namespace mzles::outputs
