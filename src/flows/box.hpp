// Incompressible Navier-Stokes in a periodic box:
//
//   du/dt = B(u,u) - nu k^2 u      B(a,b) = the divergence-free part of -div(ab + ba) / 2
#pragma once

#include <array>
#include <string_view>

#include "kernels/core/complex.hpp"
#include "kernels/core/geometry.hpp"
#include "kernels/core/linear_operator.hpp"
#include "src/case/flow_declaration.hpp"
#include "src/flows/carrying.hpp"

namespace mzles {

struct Box {
  static constexpr std::string_view name = "box";
  static constexpr bool is_line = false;
  static constexpr bool spans_ranks = true;
  static constexpr int velocities = 3;
  static constexpr int components = velocities;
  static constexpr int fluxes = 5;
  static constexpr int factors = 6;

  /// The most that PLQL was seen to damp, in lambda^2.
  static constexpr double plql_ceiling = 0.8;
  static constexpr bool cascades_enstrophy = false;

  static FlowDeclaration declaration() {
    return {.name = name,
            .bilinear = name,
            .axes = 3,
            .fields = {{.name = "velocity", .components = components, .linear = viscous_diffusion}},
            .starts = {"taylor-green", "rogallo", "spectrum", "file"},
            .tolerance = {},
            .has_re_lambda = true,
            .takes_scalar = true};
  }

  /// The divergence-free part, (delta - kk / k^2) f. The mean is kept.
  template <class Value>
  MZLES_KERNEL static Coefficients<Value, 3> project(const Wavevector<Value>& k,
                                                     const Coefficients<Value, 3>& f) {
    const Value k2 = squared(k);
    const Value inverse = 1 / (k2 > 0 ? k2 : Value{} + 1);
    const Complex<Value> along = inverse * (k[0] * f[0] + k[1] * f[1] + k[2] * f[2]);
    return {f[0] - k[0] * along, f[1] - k[1] * along, f[2] - k[2] * along};
  }

  /// Flux form: 2 B(a,b) = force(flux(a,b)). The entries xx, yy, xy, xz and yz of ab + ba, after
  /// its zz entry has gone into the pressure (Basdevant, 1983).
  template <class Value>
  MZLES_KERNEL static std::array<Value, fluxes> flux(const std::array<Value, 3>& a,
                                                     const std::array<Value, 3>& b) {
    const Value zz = a[2] * b[2];
    return {2 * (a[0] * b[0] - zz), 2 * (a[1] * b[1] - zz), a[0] * b[1] + a[1] * b[0],
            a[0] * b[2] + a[2] * b[0], a[1] * b[2] + a[2] * b[1]};
  }

  template <class Value>
  MZLES_KERNEL static Coefficients<Value, 3> force(const Wavevector<Value>& k,
                                                   const Coefficients<Value, fluxes>& flux) {
    const auto& [xx, yy, xy, xz, yz] = flux;
    return project<Value>(k, {times_minus_i(k[0] * xx + k[1] * xy + k[2] * xz),
                              times_minus_i(k[0] * xy + k[1] * yy + k[2] * yz),
                              times_minus_i(k[0] * xz + k[1] * yz)});
  }

  /// Twice the rate of strain, with its entries laid out like a flux.
  template <class Value>
  MZLES_KERNEL static Coefficients<Value, fluxes> strain(const Wavevector<Value>& k,
                                                         const Coefficients<Value, 3>& u) {
    const Complex<Value> zz = (2 * k[2]) * u[2];
    return {times_i((2 * k[0]) * u[0] - zz), times_i((2 * k[1]) * u[1] - zz),
            times_i(k[0] * u[1] + k[1] * u[0]), times_i(k[0] * u[2] + k[2] * u[0]),
            times_i(k[1] * u[2] + k[2] * u[1])};
  }

  /// The same from du_i/dx_j at [3 i + j], at a point or at a mode.
  template <class Entry>
  MZLES_KERNEL static std::array<Entry, fluxes> strain(const std::array<Entry, 9>& gradient) {
    const auto& [u_x, u_y, u_z, v_x, v_y, v_z, w_x, w_y, w_z] = gradient;
    const Entry xx = u_x - w_z;
    const Entry yy = v_y - w_z;
    return {xx + xx, yy + yy, u_y + v_x, u_z + w_x, v_z + w_y};
  }

  /// a:b for the traceless parts of two fluxes, at a point or at a mode.
  template <class Entry>
  MZLES_KERNEL static auto contract(const std::array<Entry, fluxes>& a,
                                    const std::array<Entry, fluxes>& b) {
    const auto diagonal = inner(a[0], b[0]) + inner(a[1], b[1]) + inner(a[0] - a[1], b[0] - b[1]);
    return diagonal / 3 + 2 * (inner(a[2], b[2]) + inner(a[3], b[3]) + inner(a[4], b[4]));
  }

  /// That tensor, without its trace, applied to u. The transpose of the tangent of B is made of it.
  template <class Value>
  MZLES_KERNEL static std::array<Value, 3> strain_times(const std::array<Value, fluxes>& strain,
                                                        const std::array<Value, 3>& u) {
    const auto& [xx, yy, xy, xz, yz] = strain;
    const Value zz = (xx + yy) * ((Value{} - 1) / 3);
    return {(xx + zz) * u[0] + xy * u[1] + xz * u[2], xy * u[0] + (yy + zz) * u[1] + yz * u[2],
            xz * u[0] + yz * u[1] + zz * u[2]};
  }

  /// |S|^2 = 2 S:S
  template <class Value>
  MZLES_KERNEL static Value strain_rate_squared(const std::array<Value, fluxes>& strain) {
    return contract(strain, strain) / 2;
  }

  /// Advective form: B(u,u) = acceleration(advection(advection_factors(u))). The factors are u
  /// and its curl.
  template <class Value>
  MZLES_KERNEL static Coefficients<Value, factors> advection_factors(
      const Wavevector<Value>& k, const Coefficients<Value, 3>& u) {
    return {u[0],
            u[1],
            u[2],
            times_i(k[1] * u[2] - k[2] * u[1]),
            times_i(k[2] * u[0] - k[0] * u[2]),
            times_i(k[0] * u[1] - k[1] * u[0])};
  }

  /// u x curl u
  template <class Value>
  MZLES_KERNEL static std::array<Value, 3> advection(const std::array<Value, factors>& values) {
    const auto& [u, v, w, curl_x, curl_y, curl_z] = values;
    return {v * curl_z - w * curl_y, w * curl_x - u * curl_z, u * curl_y - v * curl_x};
  }

  /// The mean of u x curl u is round-off, and is dropped so that momentum is exact.
  template <class Value>
  MZLES_KERNEL static Coefficients<Value, 3> acceleration(const Wavevector<Value>& k,
                                                          const Coefficients<Value, 3>& advection) {
    return scaled(squared(k) > 0 ? Value{} + 1 : Value{}, project(k, advection));
  }
};

}  // namespace mzles
