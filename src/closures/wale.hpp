// The wall-adapting local eddy viscosity of Nicoud and Ducros (Flow Turbul. Combust. 62, 1999):
//
//   nu_t = (C_w Delta)^2 (D:D)^(3/2) / ((S:S)^(5/2) + (D:D)^(5/4))      C_w = 0.5
//
// D is the traceless, symmetric part of g g, with g_ij = du_i/dx_j. It is 0 in pure shear, and nu_t
// falls like y^3 at a wall. Here c = C_w^2.
#pragma once

#include "src/closures/gradient_viscosity.hpp"

namespace mzles {

struct Wale {
  static constexpr std::string_view name = "wale";
  static constexpr std::string_view why_not_on_a_line =
      "it needs the gradient of a flow in three dimensions";
  static constexpr std::string_view why_not_in_plane = why_not_on_a_line;
  static constexpr std::string_view why_not_with_scalar = "it has no eddy diffusivity";

  static ClosureDeclaration declaration() { return gradient_declaration<Wale>(0.5); }

  MZLES_KERNEL static double coefficient(double constant) { return constant * constant; }

  template <class Value, class Real>
  MZLES_KERNEL static Value viscosity(const Gradient<Value>& g, const Cell<Real>& cell) {
    const auto squared_at = [&](int i, int j) {
      return g[3 * i] * g[j] + g[3 * i + 1] * g[3 + j] + g[3 * i + 2] * g[6 + j];
    };
    const Value third = (squared_at(0, 0) + squared_at(1, 1) + squared_at(2, 2)) * Real(1.0 / 3);
    Value dd{};
    Value ss{};
    unrolled<3>([&](auto i) {
      constexpr int j = (i + 1) % 3;
      const Value along = squared_at(i, i) - third;
      const Value across = squared_at(i, j) + squared_at(j, i);
      const Value shear = g[3 * i + j] + g[3 * j + i];
      dd += along * along + across * across / 2;
      ss += g[4 * i] * g[4 * i] + shear * shear / 2;
    });
    const Value d = square_root(dd);
    const Value denominator = ss * ss * square_root(ss) + dd * square_root(d);
    return cell.width_squared * dd * d / (denominator > 0 ? denominator : Value{} + 1);
  }

  template <class Device, class Flow>
  using Model = GradientViscosity<Wale, Device, Flow>;
};

}  // namespace mzles
