// The terms of the budgets of uu, vv, ww and uv on each plane, and the moments there.
//
// u is the velocity less its present mean over the plane. A term f of du/dt adds <u_i f_j + u_j
// f_i> to the stress <u_i u_j>, which Parseval's theorem gives from the modes.
#pragma once

#include "kernels/channel/convection.hpp"
#include "kernels/core/case_state.hpp"

namespace mzles {

template <class Value>
MZLES_KERNEL std::array<Value, 4> stress_gains(const Coefficients<Value, 3>& u,
                                               const Coefficients<Value, 3>& f) {
  return {2 * inner(u[0], f[0]), 2 * inner(u[1], f[1]), 2 * inner(u[2], f[2]),
          inner(u[0], f[1]) + inner(u[1], f[0])};
}

/// Stores all of -u . grad u on the planes. Sums the production and the turbulent transport.
template <class Real>
struct StoreConvectionGains {
  static constexpr int inputs = 3;
  FieldView<Real> velocity;
  FieldView<Real> to;

  template <class Mode, class Outputs>
  MZLES_KERNEL auto operator()(const Mode& mode, const Outputs& own) const {
    const auto u = read_fluctuation<3>(mode, velocity);
    const auto by_mean_flow = mean_flow_terms(mode, velocity);  // whose sweeping adds nothing
    write(mode, to, own + by_mean_flow);
    return joined(stress_gains(u, by_mean_flow), stress_gains(u, own));
  }
};

/// viscous = nu Laplacian u, and sum += viscous. All are Chebyshev series.
template <class Real>
struct FormViscousTerm {
  const CaseState* states;
  FieldView<Real> u;
  FieldView<Real> spare;
  FieldView<Real> viscous;
  FieldView<Real> sum;

  template <class Mode, class Team>
  MZLES_KERNEL void operator()(const Mode& mode, const Team& team) const {
    const auto viscosity = Real(states[mode.member].viscosity());
    const auto slope = mode.column(spare, 0);
    for (int i = 0; i < 3; ++i) {
      const auto own = mode.column(u, i);
      const auto term = mode.column(viscous, i);
      const auto all = mode.column(sum, i);
      for (Index parity = 0; parity < 2; ++parity) {
        differentiate<Real>(
            own, u.layers, parity, [&](Index n, const auto& value) { slope[n] = value; }, team);
      }
      for (Index parity = 0; parity < 2; ++parity) {
        differentiate<Real>(
            slope, u.layers, parity,
            [&](Index n, const auto& curvature) {
              term[n] = viscosity * (curvature - squared(mode.k) * own[n]);
              all[n] = all[n] + term[n];
            },
            team);
      }
    }
  }
};

/// The dissipation, and the rest of the viscous term, which is its diffusion.
template <class Real>
struct ViscousGains {
  const CaseState* states;
  FieldView<Real> velocity;
  FieldView<Real> viscous;

  template <class Mode>
  MZLES_KERNEL auto operator()(const Mode& mode) const {
    const auto whole = read_fluctuation<plane_components>(mode, velocity);
    const auto g = gradient_of(mode.k, whole);
    const auto u = slice<0, 3>(whole);
    const auto across = stress_gains(std::array{g[1], g[4], g[7]}, std::array{g[1], g[4], g[7]});
    auto dissipation = stress_gains(u, u);
    auto diffusion = stress_gains(u, read<3>(mode, viscous));
    for (std::size_t i = 0; i < dissipation.size(); ++i) {
      dissipation[i] =
          -Real(states[mode.member].viscosity()) * (squared(mode.k) * dissipation[i] + across[i]);
      diffusion[i] -= dissipation[i];
    }
    return joined(dissipation, diffusion);
  }
};

/// What a force on the planes adds.
template <class Real>
struct ForceGains {
  FieldView<Real> velocity;
  FieldView<Real> force;

  template <class Mode>
  MZLES_KERNEL auto operator()(const Mode& mode) const {
    return stress_gains(read_fluctuation<3>(mode, velocity), read<3>(mode, force));
  }
};

/// to = factor c from, or to plus that, for the three components of the velocity.
template <class Real>
struct AddSeries {
  FieldView<Real> from;
  FieldView<Real> to;
  bool adds;
  Real factor = 1;
  const ClosureFit* fits = nullptr;  // c is 1 without them

  template <class Mode>
  MZLES_KERNEL void operator()(const Mode& mode) const {
    const Real scale = factor * Real(fits != nullptr ? fits[mode.member].coefficient : 1);
    for (int i = 0; i < 3; ++i) {
      auto& entry = mode.column(to, i)[mode.layer];
      const auto more = scale * get(mode.column(from, i)[mode.layer]);
      put(entry, adds ? get(entry) + more : more);
    }
  }
};

/// The mean squares of u, v, w, the three components of the vorticity, and the pressure.
template <class Real>
struct PlaneSquares {
  FieldView<Real> velocity;
  FieldView<Real> pressure_gradient;  // of either sign

  template <class Mode>
  MZLES_KERNEL auto operator()(const Mode& mode) const {
    const auto u = read_fluctuation<plane_components>(mode, velocity);
    const auto g = gradient_of(mode.k, u);
    const auto slope = read_fluctuation<3>(mode, pressure_gradient);
    const auto p = (1 / (squared(mode.k) + mode.inside(Band{}))) *
                   (mode.k[0] * slope[0] + mode.k[2] * slope[2]);
    const auto square = [](const auto& a) { return inner(a, a); };
    return std::array{square(u[0]),        square(u[1]),        square(u[2]), square(g[7] - g[5]),
                      square(g[2] - g[6]), square(g[3] - g[1]), square(p)};
  }
};

template <class Real>
struct LoadFluctuation {
  FieldView<Real> velocity;

  template <class Mode>
  MZLES_KERNEL auto operator()(const Mode& mode) const {
    return read_fluctuation<3>(mode, velocity);
  }
};

struct SquareEach {
  static constexpr int inputs = 3;
  static constexpr int outputs = 3;

  template <class Value>
  MZLES_KERNEL std::array<Value, 3> operator()(const std::array<Value, 3>& u) const {
    return {u[0] * u[0], u[1] * u[1], u[2] * u[2]};
  }
};

/// The third and the fourth moments of u, v and w, from all the modes of their squares.
template <class Real>
struct HigherMoments {
  static constexpr int inputs = 3;
  FieldView<Real> velocity;

  template <class Mode, class Outputs>
  MZLES_KERNEL auto operator()(const Mode& mode, const Outputs& squares) const {
    const auto u = read_fluctuation<3>(mode, velocity);
    return std::array{inner(squares[0], u[0]),       inner(squares[1], u[1]),
                      inner(squares[2], u[2]),       inner(squares[0], squares[0]),
                      inner(squares[1], squares[1]), inner(squares[2], squares[2])};
  }
};

}  // namespace mzles
