// A scalar between walls, on which it has fixed values: its implicit step, and its measures.
#pragma once

#include "kernels/channel/stage_update.hpp"
#include "kernels/terms/scalar.hpp"

namespace mzles {

/// As ImplicitUpdate, with no pressure.
template <class Real>
struct ImplicitScalarUpdate {
  ImplicitUpdate<Real> velocity;

  template <class Mode, class Team>
  MZLES_KERNEL void operator()(const Mode& mode, const Team& team) const {
    const auto& [fields, stokes, stage] = velocity;
    const CaseState& state = fields.states[mode.member];
    if (!state.attempt.is_active) {
      return;
    }
    const Renewal<Real> renew = velocity.renewal(state);
    const WallValues walls = renew.adds ? WallValues{} : state.scalar_terms.walls;
    const double spread = state.diffusivity() * state.attempt.dt;
    const auto k2 = squared(mode.k);
    const auto theta = mode.column(fields.u, scalar_in_series);
    const auto impulse = mode.column(fields.b, scalar_in_series);
    const auto on_old = renew.adds
                            ? helmholtz(k2, Real(-stage.length() * spread), Real(0))
                            : helmholtz(k2, Real((stage.implicit - stage.length()) * spread));
    const WallEquations<Real, 2>& equations = stokes.second;
    add_wall_values(mode, team, fields.u, scalar_in_series, walls, -1);
    const auto result = stokes.for_scalar(mode, team, Real(stage.implicit * spread), [&](Index m) {
      return equations.apply(m, on_old, [&](Index n) { return theta[n]; }) +
             equations.apply(m, helmholtz(k2, Real(0)), [&](Index n) { return impulse[n]; });
    });
    team.for_each(fields.u.layers, [&](Index n) { renew(theta[n], get(result[n])); });
    add_wall_values(mode, team, fields.u, scalar_in_series, walls, 1);
  }
};

/// Replaces the scalar's part of a force by what is left of it between the walls.
template <class Real>
struct ProjectScalarBetweenWalls {
  StokesSolve<Real> stokes;
  FieldView<Real> force;

  template <class Mode, class Team>
  MZLES_KERNEL void operator()(const Mode& mode, const Team& team) const {
    stokes.diffuse(mode, team, force, scalar_in_series, Real(0));
  }
};

/// The terms of the namespace scalar_sum on a plane. b and w have the components of a series.
template <class Real>
struct ScalarSumsOnPlane {
  const CaseState* states;
  const ClosureFit* fits;
  FieldView<Real> velocity;
  FieldView<Real> b;
  FieldView<Real> w;

  template <class Mode>
  MZLES_KERNEL auto operator()(const Mode& mode) const {
    const auto [theta, slope] = read<2>(mode, velocity, scalar_on_planes);
    Complex<typename Mode::Value> subgrid{};
    if (w.components > 0) {
      subgrid = Real(fits[mode.member].coefficient) * mode.read(w, scalar_in_series);
    }
    return scalar_sums<Real>(mode, states[mode.member].scalar_terms, read<3>(mode, velocity), theta,
                             slope, mode.read(b, scalar_in_series), subgrid);
  }
};

/// Sums the series of the scalar's mean over time, as AddToMeans does the velocity's.
template <class Real>
struct AddToScalarMeans {
  const CaseState* states;
  FieldView<Real> u;
  FieldView<Real> w;
  double* sums;
  MeanSums<double> all;  // for the batches
  bool is_split;

  template <class Mode, class Team>
  MZLES_KERNEL void operator()(const Mode& mode, const Team& team) const {
    const CaseState& state = states[mode.member];
    team.for_each(is_sampled(state) ? u.layers : 0, [&](Index n) {
      const double halfway =
          is_split ? state.fields[1].coefficient / 2 * mode.mean(w, scalar_in_series, n) : 0;
      const double more = state.attempt.dt * (mode.mean(u, scalar_in_series, n) + halfway);
      const MeanSums<double> own = all.of(mode.member);
      sums[mode.member * u.layers + n] += more;
      own.profiles_of(own.current(state)).series(scalar_in_series)[n] += more;
    });
  }
};

}  // namespace mzles
