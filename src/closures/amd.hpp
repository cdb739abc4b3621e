// The anisotropic minimum-dissipation model of Rozema, Bae, Moin and Verstappen (Phys. Fluids 27,
// 2015), with g_ij = du_i/dx_j:
//
//   nu_t = c max(-sum_m Delta_m^2 g_im g_jm S_ij, 0) / g:g      c = 1/12
//
// That c is theirs for a spectral method. nu_t is the least viscosity that drains what the gradient
// model would pass to smaller scales, and is 0 in pure shear.
#pragma once

#include "src/closures/gradient_viscosity.hpp"

namespace mzles {

struct Amd {
  static constexpr std::string_view name = "amd";
  static constexpr std::string_view why_not_on_a_line =
      "it needs the gradient of a flow in three dimensions";
  static constexpr std::string_view why_not_in_plane = why_not_on_a_line;
  static constexpr std::string_view why_not_with_scalar = "it has no eddy diffusivity";

  static ClosureDeclaration declaration() { return gradient_declaration<Amd>(1.0 / 12); }

  MZLES_KERNEL static double coefficient(double constant) { return constant; }

  template <class Value, class Real>
  MZLES_KERNEL static Value viscosity(const Gradient<Value>& g, const Cell<Real>& cell) {
    Value production{};
    unrolled<3>([&](auto m) {
      // Column m of g, on either side of S or of g itself
      Value stretching{};
      unrolled<3>([&](auto i) {
        stretching +=
            g[3 * i + m] * (g[3 * i] * g[m] + g[3 * i + 1] * g[3 + m] + g[3 * i + 2] * g[6 + m]);
      });
      production -= cell.widths[m] * cell.widths[m] * stretching;
    });
    return larger(production, Value{});
  }

  template <class Device, class Flow>
  using Model = GradientViscosity<Amd, Device, Flow>;
};

}  // namespace mzles
