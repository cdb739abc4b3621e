// A stage between walls. With t = b + c w, and L the Laplacian:
//
//   (1 - beta nu dt L) u+ + grad p = (1 + alpha nu dt L) u + dt (gamma t + zeta t_before) + drive
#pragma once

#include "kernels/channel/averages.hpp"
#include "kernels/channel/stokes.hpp"
#include "kernels/periodic/stage_update.hpp"

namespace mzles {

struct WallStage {
  double gamma;
  double zeta;
  double alpha;
  double beta;
  double start;  // as fractions of the step
  double end;
  bool is_multistep = false;  // gamma dt and zeta dt are then Adams-Bashforth's weights
};

/// Turns b into the stage's impulse, and steps any memory of the closure.
template <class Real>
struct GatherImpulse {
  StageFields<Real> fields;
  FieldView<Real> before;
  WallStage stage;

  template <class Mode>
  MZLES_KERNEL void operator()(const Mode& mode) const {
    const CaseState& state = fields.states[mode.member];
    if (!state.active) {
      return;
    }
    const auto newer = Real(stage.is_multistep ? state.weights[0] : stage.gamma * state.clock.dt);
    const auto older = Real(stage.is_multistep ? state.weights[1] : stage.zeta * state.clock.dt);
    const auto c = Real(state.coefficient);
    const bool is_sample = !stage.is_multistep && stage.start == 0 && fields.samples.components > 0;
    const auto at = [&](const FieldView<Real>& field, int i) -> auto& {
      return mode.column(field, i)[mode.layer];
    };
    for (int i = 0; i < fields.u.components; ++i) {
      auto& b = at(fields.b, i);
      const auto tendency = i < fields.w.components ? b + c * at(fields.w, i) : get(b);
      b = newer * tendency + older * at(before, i);
      at(before, i) = tendency;
      if (is_sample) {
        at(fields.samples, i) = tendency;
      }
      if (i >= fields.velocities) {
        at(fields.u, i) = at(fields.u, i) + b;
      }
    }
  }
};

template <class Real>
struct ImplicitUpdate {
  /// So often, a solve gives the whole field in any case, which clears the slip and the divergence.
  static constexpr Index steps_between_clearings = 256;

  StageFields<Real> fields;
  StokesSolve<Real> stokes;
  WallStage stage;

  template <class Mode, class Team>
  MZLES_KERNEL void operator()(const Mode& mode, const Team& team) const {
    const CaseState& state = fields.states[mode.member];
    if (state.attempt.is_active) {
      const double spread = state.viscosity() * state.attempt.clock.dt;
      const bool clears =
          stage.start == 0 && state.attempt.clock.step % steps_between_clearings == 0;
      stokes(
          mode, team, fields.u, fields.b, Real((stage.length() - stage.implicit) * spread),
          Real(stage.implicit * spread),
          Renewal<Real>{Renewal<Real>::can_add && !clears, Rounding<Real>(state.attempt.offset)});
    }
  }
};

/// Adds the mean flow's response to a uniform impulse: that of the given pressure gradient, or the
/// one that restores the flow rate.
template <class Real>
struct Drive {
  StageFields<Real> fields;
  StokesSolve<Real> stokes;
  WallStage stage;
  MeanSums<double> sums;

  template <class Mode, class Team>
  MZLES_KERNEL void operator()(const Mode& mode, const Team& team) const {
    using Value = typename Mode::Value;
    const CaseState& state = fields.states[mode.member];
    if (!state.active) {
      return;
    }
    const double dt = state.clock.dt;
    const auto unit = [&](Index n) {
      return Complex<Value>{n == 0 ? mode.inside(Band{}) : Value{}, Value{}};
    };
    const auto response = mode.column(stokes.spare, 0);
    team.for_each(divide_up(stokes.second.count(), 2), [&](Index j) {
      response[2 * j] = stokes.second.apply(2 * j, helmholtz(Value{}, Real(0)), unit);
    });
    once(team, [&] {
      stokes.second.solve(0, helmholtz(Value{}, Real(stage.beta * state.viscosity * dt)), response,
                          mode.column(stokes.spare, 1));
    });
    double impulse = state.drive * (stage.alpha + stage.beta) * dt;
    if (state.holds_flow_rate) {
      const double lacking = state.drive - bulk_velocity(mode, team, fields.u);
      impulse = lacking / bulk_velocity(mode, team, stokes.spare);
    }
    const auto u = mode.column(fields.u, 0);
    const Rounding<Real> rounding(
        rounding_offset(state.attempt.clock.step, stage.start, Stride::root_of_two));
    team.for_each(divide_up(fields.u.layers, 2), [&](Index j) {
      u[2 * j] = rounding.add(u[2 * j], Real(impulse) * response[2 * j]);
    });
    once(team, [&] {
      states[mode.member].pushed += std::abs(impulse);
      if (is_sampled(state)) {
        sums.of(mode.member).current(state)[bulk::pressure_gradient] += impulse;
      }
    });
  }
};

}  // namespace mzles
