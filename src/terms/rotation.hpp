// The Coriolis force in a frame that rotates with the vector Omega:
//
//   f = -2 Omega x u
//
// The centrifugal force is a gradient, and goes into the pressure.
#pragma once

#include <cmath>

#include "src/outputs/declaration.hpp"
#include "src/terms/term_model.hpp"

namespace mzles {

struct Rotation {
  static constexpr std::string_view name = "rotation";

  static TermDeclaration declaration() {
    return {.name = name,
            .keys = {{.key = {.name = "flow.rotation",
                              .flows = KeyFlows::three_dimensional,
                              .may_differ = MayDiffer::in_batch},
                      .size = 3,
                      .dimension = {.time = -1}}},
            .effect = effect,
            .columns = {{"inverse_rossby", inverse_rossby}}};
  }

  static double frequency_of(std::span<const double> omega) {
    return 2 * std::hypot(omega[0], omega[1], omega[2]);
  }

  static TermEffect effect(const TermSettings& term) {
    const std::array omega = term.values("flow.rotation");
    const double frequency = frequency_of(omega);
    return {.frequency = frequency,
            .couples_modes = "flow.rotation",
            .changes_mean_flow = frequency > 0,
            .breaks_mirror = omega[0] != 0 || omega[2] != 0,
            .has_gradient = true};
  }

  /// 2 |Omega| over the rms of the vorticity.
  static double inverse_rossby(const Sample& at, std::span<const double> omega) {
    const double square = at.common.total[shell::gradient];
    return square > 0 ? frequency_of(omega) / std::sqrt(square) : 0;
  }

  template <class Value, class Real>
  MZLES_KERNEL static Coefficients<Value, 3> force(const Wavevector<Value>& /*k*/,
                                                   const Coefficients<Value, 3>& u,
                                                   const TermNumbers<Real>& omega) {
    return scaled(Real(-2), Coefficients<Value, 3>{omega[1] * u[2] - omega[2] * u[1],
                                                   omega[2] * u[0] - omega[0] * u[2],
                                                   omega[0] * u[1] - omega[1] * u[0]});
  }
};

}  // namespace mzles
