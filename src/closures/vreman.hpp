// The eddy viscosity of Vreman (Phys. Fluids 16, 2004), with g_ij = du_i/dx_j:
//
//   nu_t = c sqrt(B / g:g)      beta_ij = sum_m Delta_m^2 g_im g_jm      c = 2.5 C_s^2 = 0.07
//
// B is the sum of beta's principal minors of order two. It is 0 wherever g has rank one, as in pure
// shear and at a wall.
#pragma once

#include "src/closures/gradient_viscosity.hpp"

namespace mzles {

struct Vreman {
  static constexpr std::string_view name = "vreman";
  static constexpr std::string_view why_not_on_a_line =
      "it vanishes wherever the flow varies along one axis alone";
  static constexpr std::string_view why_not_in_plane = why_not_on_a_line;
  static constexpr std::string_view why_not_with_scalar = "it has no eddy diffusivity";

  static ClosureDeclaration declaration() { return gradient_declaration<Vreman>(0.07); }

  MZLES_KERNEL static double coefficient(double constant) { return constant; }

  /// By Cauchy and Binet, B is the sum of the squared minors of Delta_j g_ij. That form cannot be
  /// negative, and loses no digits in a shear.
  template <class Value, class Real>
  MZLES_KERNEL static Value viscosity(const Gradient<Value>& g, const Cell<Real>& cell) {
    Value sum{};
    unrolled<3>([&](auto m) {
      constexpr int n = (m + 1) % 3;
      Value minors{};
      unrolled<3>([&](auto i) {
        constexpr int j = (i + 1) % 3;
        const Value area = g[3 * i + m] * g[3 * j + n] - g[3 * i + n] * g[3 * j + m];
        minors += area * area;
      });
      const Real face = cell.widths[m] * cell.widths[n];
      sum += face * face * minors;
    });
    return square_root(sum);
  }

  template <class Device, class Flow>
  using Model = GradientViscosity<Vreman, Device, Flow>;
};

}  // namespace mzles
