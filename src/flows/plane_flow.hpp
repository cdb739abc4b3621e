// Incompressible Navier-Stokes in two dimensions, in a periodic box. The state is (u, v), and the
// flow's y is the last axis of the geometry. src/flows/box.hpp says what each function is for.
#pragma once

#include <string_view>

#include "kernels/core/complex.hpp"
#include "kernels/core/geometry.hpp"
#include "kernels/core/linear_operator.hpp"
#include "src/case/flow_declaration.hpp"
#include "src/flows/carrying.hpp"

namespace mzles {

struct PlaneFlow {
  static constexpr std::string_view name = "plane";
  static constexpr bool is_line = false;
  static constexpr bool spans_ranks = false;
  static constexpr int velocities = 2;
  static constexpr int components = velocities;
  static constexpr int fluxes = 2;
  static constexpr int factors = 3;
  /// That of the box, of which this is a special case.
  static constexpr double plql_ceiling = 0.8;
  /// To the cutoff, so Germano's identity is that for k^2 |u|^2.
  static constexpr bool cascades_enstrophy = true;

  static FlowDeclaration declaration() {
    return {.name = name,
            .bilinear = name,
            .axes = 2,
            .fields = {{.name = "velocity", .components = components, .linear = viscous_diffusion}},
            .starts = {"taylor-green", "rogallo", "spectrum", "file"},
            .takes_scalar = true};
  }

  /// The part of f along (ky, -kx). The mean is kept.
  template <class Value>
  MZLES_KERNEL static Coefficients<Value, 2> project(const Wavevector<Value>& k,
                                                     const Coefficients<Value, 2>& f) {
    const Value k2 = k[0] * k[0] + k[2] * k[2];
    const Value inverse = 1 / (k2 > 0 ? k2 : Value{} + 1);
    const Complex<Value> along = inverse * (k[0] * f[0] + k[2] * f[1]);
    return {f[0] - k[0] * along, f[1] - k[2] * along};
  }

  /// The entries xx - yy and xy of ab + ba, which with u and v makes four transforms.
  template <class Value>
  MZLES_KERNEL static std::array<Value, fluxes> flux(const std::array<Value, 2>& a,
                                                     const std::array<Value, 2>& b) {
    return {2 * (a[0] * b[0] - a[1] * b[1]), a[0] * b[1] + a[1] * b[0]};
  }

  template <class Value>
  MZLES_KERNEL static Coefficients<Value, 2> force(const Wavevector<Value>& k,
                                                   const Coefficients<Value, fluxes>& flux) {
    const auto& [xx, xy] = flux;
    return project<Value>(k, {times_minus_i(k[0] * xx + k[2] * xy), times_minus_i(k[0] * xy)});
  }

  template <class Value>
  MZLES_KERNEL static Coefficients<Value, fluxes> strain(const Wavevector<Value>& k,
                                                         const Coefficients<Value, 2>& u) {
    return {times_i((2 * k[0]) * u[0] - (2 * k[2]) * u[1]), times_i(k[0] * u[1] + k[2] * u[0])};
  }

  template <class Entry>
  MZLES_KERNEL static auto contract(const std::array<Entry, fluxes>& a,
                                    const std::array<Entry, fluxes>& b) {
    return inner(a[0], b[0]) / 2 + 2 * inner(a[1], b[1]);
  }

  template <class Value>
  MZLES_KERNEL static std::array<Value, 2> strain_times(const std::array<Value, fluxes>& strain,
                                                        const std::array<Value, 2>& u) {
    const auto& [xx, xy] = strain;
    return {xx / 2 * u[0] + xy * u[1], xy * u[0] - xx / 2 * u[1]};
  }

  template <class Value>
  MZLES_KERNEL static Value strain_rate_squared(const std::array<Value, fluxes>& strain) {
    return contract(strain, strain) / 2;
  }

  /// u, v and the vorticity dv/dx - du/dy
  template <class Value>
  MZLES_KERNEL static Coefficients<Value, factors> advection_factors(
      const Wavevector<Value>& k, const Coefficients<Value, 2>& u) {
    return {u[0], u[1], times_i(k[0] * u[1] - k[2] * u[0])};
  }

  template <class Value>
  MZLES_KERNEL static std::array<Value, 2> advection(const std::array<Value, factors>& values) {
    const auto& [u, v, vorticity] = values;
    return {v * vorticity, -u * vorticity};
  }

  template <class Value>
  MZLES_KERNEL static Coefficients<Value, 2> acceleration(const Wavevector<Value>& k,
                                                          const Coefficients<Value, 2>& advection) {
    return scaled(squared(k) > 0 ? Value{} + 1 : Value{}, project(k, advection));
  }
};

}  // namespace mzles
