// The functors of an eddy viscosity that follows from the velocity gradient at each point:
//
//   w = P div(2 nu S)      nu = |g| Rule::viscosity(g / |g|, cell)      g_ij = du_i/dx_j
//
// A rule sees a gradient of unit size, so its high powers stay within single precision.
#pragma once

#include "kernels/terms/eddy_viscosity.hpp"

namespace mzles {

/// du_i/dx_j is at [3 i + j].
template <class Value>
using Gradient = std::array<Value, 9>;

template <class Real>
struct Cell {
  std::array<Real, 3> widths;
  Real width_squared;  // of their geometric mean
};

/// Continuity gives that entry, which spares a transform.
template <class Entry>
MZLES_KERNEL std::array<Entry, 8> without_dv_dy(const std::array<Entry, 9>& g) {
  return {g[0], g[1], g[2], g[3], g[5], g[6], g[7], g[8]};
}

template <class Real>
struct LoadGradient {
  FieldView<Real> u;

  template <class Mode>
  MZLES_KERNEL auto operator()(const Mode& mode) const {
    const auto velocity = read<3>(mode, u);
    Coefficients<typename Mode::Value, 9> g{};
    unrolled<9>([&](auto at) { g[at] = times_i(mode.k[at % 3] * velocity[at / 3]); });
    return without_dv_dy(g);
  }
};

/// -2 nu S. Its peak is nu.
template <class Rule, class Flow, class Real>
struct GradientFlux {
  static constexpr int inputs = 8;
  static constexpr int outputs = Flow::fluxes;
  Cell<Real> cell;

  template <class Value>
  MZLES_KERNEL Value peak(const std::array<Value, inputs>& in) const {
    Gradient<Value> g = whole(in);
    Value square{};
    unrolled<9>([&](auto at) { square += g[at] * g[at]; });
    const Value size = square_root(square);
    const Value inverse = 1 / (size > 0 ? size : Value{} + 1);
    unrolled<9>([&](auto at) { g[at] *= inverse; });
    return size * Rule::viscosity(g, cell);
  }

  template <class Value>
  MZLES_KERNEL std::array<Value, outputs> operator()(const std::array<Value, inputs>& in) const {
    const Value viscosity = peak(in);
    std::array<Value, outputs> flux = Flow::strain(whole(in));
    unrolled<outputs>([&](auto at) { flux[at] *= -viscosity; });
    return flux;
  }

 private:
  template <class Value>
  MZLES_KERNEL static Gradient<Value> whole(const std::array<Value, inputs>& in) {
    return {in[0], in[1], in[2], in[3], -in[0] - in[7], in[4], in[5], in[6], in[7]};
  }
};

}  // namespace mzles
