// Burgers' equation on a periodic line, which lies along the last axis:
//
//   du/dt = B(u,u) - nu k^2 u      B(a,b) = -d(ab)/dx / 2
#pragma once

#include <array>
#include <string_view>

#include "kernels/core/complex.hpp"
#include "kernels/core/geometry.hpp"
#include "kernels/core/linear_operator.hpp"
#include "src/case/flow_declaration.hpp"

namespace mzles {

struct Burgers {
  static constexpr std::string_view name = "burgers";
  static constexpr bool is_line = true;
  static constexpr bool spans_ranks = false;
  static constexpr int velocities = 1;
  static constexpr int components = velocities;
  static constexpr int fluxes = 1;
  static constexpr int factors = 1;

  /// The most that PLQL was seen to damp, in lambda^2.
  static constexpr double plql_ceiling = 0.5;
  static constexpr bool cascades_enstrophy = false;

  static FlowDeclaration declaration() {
    return {.name = name,
            .bilinear = name,
            .axes = 1,
            .fields = {{.name = "velocity", .components = components, .linear = viscous_diffusion}},
            .starts = {"sine", "rogallo", "spectrum", "file"},
            .tolerance = {},
            .has_shocks = true,
            .has_re_lambda = true};
  }

  template <class Value>
  MZLES_KERNEL static Coefficients<Value, 1> project(const Wavevector<Value>& /*k*/,
                                                     const Coefficients<Value, 1>& f) {
    return f;
  }

  /// Flux form: 2 B(a,b) = force(flux(a,b)).
  template <class Value>
  MZLES_KERNEL static std::array<Value, 1> flux(const std::array<Value, 1>& a,
                                                const std::array<Value, 1>& b) {
    return {a[0] * b[0]};
  }

  template <class Value>
  MZLES_KERNEL static Coefficients<Value, 1> force(const Wavevector<Value>& k,
                                                   const Coefficients<Value, 1>& flux) {
    return {times_minus_i(k[2] * flux[0])};
  }

  /// du/dx
  template <class Value>
  MZLES_KERNEL static Coefficients<Value, 1> strain(const Wavevector<Value>& k,
                                                    const Coefficients<Value, 1>& u) {
    return {times_i(k[2] * u[0])};
  }

  template <class Entry>
  MZLES_KERNEL static auto contract(const std::array<Entry, 1>& a, const std::array<Entry, 1>& b) {
    return inner(a[0], b[0]);
  }

  template <class Value>
  MZLES_KERNEL static std::array<Value, 1> strain_times(const std::array<Value, 1>& slope,
                                                        const std::array<Value, 1>& u) {
    return {slope[0] * u[0]};
  }

  template <class Value>
  MZLES_KERNEL static Value strain_rate_squared(const std::array<Value, 1>& slope) {
    return contract(slope, slope);
  }

  /// With one product either way, the advective form is the flux form.
  template <class Value>
  MZLES_KERNEL static Coefficients<Value, 1> advection_factors(const Wavevector<Value>& /*k*/,
                                                               const Coefficients<Value, 1>& u) {
    return u;
  }

  template <class Value>
  MZLES_KERNEL static std::array<Value, 1> advection(const std::array<Value, 1>& u) {
    return {flux(u, u)[0] / 2};
  }

  template <class Value>
  MZLES_KERNEL static Coefficients<Value, 1> acceleration(const Wavevector<Value>& k,
                                                          const Coefficients<Value, 1>& advection) {
    return force(k, advection);
  }
};

}  // namespace mzles
