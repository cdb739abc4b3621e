// A stage between walls. With N = b + c w, L the Laplacian, beta the stage's implicit part and
// alpha the rest of its length:
//
//   (1 - beta nu dt L) u+ + grad p = (1 + alpha nu dt L) u + weight dt (N + reuse q) + drive
#pragma once

#include "kernels/channel/averages.hpp"
#include "kernels/channel/stokes.hpp"
#include "kernels/core/rounding.hpp"
#include "kernels/core/scheme_stage.hpp"
#include "kernels/core/stage_fields.hpp"

namespace mzles {

/// L is left to the solve, and does nothing to what is stored.
struct NoDecay {
  template <class Value>
  MZLES_KERNEL Complex<Value> operator()(const Complex<Value>& stored) const {
    return stored;
  }
};

/// Turns b into the stage's impulse, and steps the fields that the walls do not bind.
template <class Real>
struct GatherImpulse {
  StageFields<Real> fields;
  SchemeStage stage;

  template <class Mode>
  MZLES_KERNEL void operator()(const Mode& mode) const {
    fields.template advance_each<3>(*this, mode);
  }

  template <class Mode>
  MZLES_KERNEL void advance(const Mode& mode, const Attempt& attempt, const FieldState& field,
                            int first, int end, NoDecay /*decay*/ = {}) const {
    const auto newer = Real(stage.is_multistep ? attempt.weights[0] : stage.weight * attempt.dt);
    const auto older =
        Real(stage.is_multistep ? attempt.weights[1] : stage.weight * stage.reuse * attempt.dt);

    const FieldView<Real>& before = stage.is_multistep ? fields.samples : fields.q;
    const bool is_fresh = !stage.is_multistep && stage.start == 0;
    const auto at = [&](const FieldView<Real>& view, int i) -> auto& {
      return mode.column(view, i)[mode.layer];
    };
    const auto c = Real(field.coefficient);
    for (int i = first; i < end; ++i) {
      auto& b = at(fields.b, i);
      const auto tendency = i < fields.w.components ? b + c * at(fields.w, i) : get(b);
      const auto earlier = is_fresh ? decltype(tendency){} : get(at(before, i));
      b = newer * tendency + older * earlier;
      at(before, i) = tendency + Real(stage.keep) * earlier;
      if (is_fresh && fields.samples.components > 0) {
        at(fields.samples, i) = tendency;
      }
      if (!field.has_walls) {
        at(fields.u, i) = Rounding<Real>(attempt.offset).add(at(fields.u, i), b);
      }
    }
  }

  template <class Mode>
  MZLES_KERNEL static NoDecay decay_of(const Mode& /*mode*/, const Attempt& /*attempt*/,
                                       const FieldState& /*field*/) {
    return {};
  }
};

/// Adds this multiple of the line through the wall values to the mean of a component. The solves
/// take fields that vanish on the walls, and diffusion leaves that line as it is.
template <class Mode, class Team, class Real>
MZLES_KERNEL void add_wall_values(const Mode& mode, const Team& team, const FieldView<Real>& field,
                                  int component, const WallValues& walls, double factor) {
  if (!walls.are_zero()) {
    once(team, [&] {
      mode.column(field, component)[0].re += Real(factor * walls.level) * mode.inside(Band{});
      mode.column(field, component)[1].re += Real(factor * walls.slope) * mode.inside(Band{});
    });
  }
}

template <class Real>
struct ImplicitUpdate {
  /// So often, a solve gives the whole field in any case, which clears the slip and the divergence.
  static constexpr Index steps_between_clearings = 256;

  StageFields<Real> fields;
  StokesSolve<Real> stokes;
  SchemeStage stage;

  template <class Mode, class Team>
  MZLES_KERNEL void operator()(const Mode& mode, const Team& team) const {
    const CaseState& state = fields.states[mode.member];
    if (state.attempt.is_active) {
      const double spread = state.viscosity() * state.attempt.dt;
      const Renewal<Real> renew = renewal(state);
      const WallValues walls = renew.adds ? WallValues{} : state.wall_velocity;
      add_wall_values(mode, team, fields.u, 0, walls, -1);
      stokes(mode, team, fields.u, fields.b, Real((stage.length() - stage.implicit) * spread),
             Real(stage.implicit * spread), renew);
      add_wall_values(mode, team, fields.u, 0, walls, 1);
    }
  }

  MZLES_KERNEL Renewal<Real> renewal(const CaseState& state) const {
    const bool clears = stage.start == 0 && state.clock.step % steps_between_clearings == 0;
    return {Renewal<Real>::can_add && !clears, Rounding<Real>(state.attempt.offset)};
  }
};

/// Leaves of a step's error e what reaches the field: (1 - nu dt L / 2)^-1 e, which is 0 on the
/// walls. Most of e itself lies there, where the series of N ring and the solves ignore it.
template <class Real>
struct DiffuseError {
  const CaseState* states;
  StokesSolve<Real> stokes;
  FieldView<Real> error;  // of the velocity, and of any scalar

  template <class Mode, class Team>
  MZLES_KERNEL void operator()(const Mode& mode, const Team& team) const {
    const CaseState& state = states[mode.member];
    for (int field = 0; state.attempt.is_active && field < error.components; ++field) {
      const double diffusivity = field == 0 ? state.viscosity() : state.diffusivity();
      stokes.diffuse(mode, team, error, field, Real(diffusivity * state.attempt.dt / 2));
    }
  }
};

/// Adds the mean flow's response to a uniform impulse: that of the given pressure gradient, or the
/// one that restores the flow rate.
template <class Real>
struct Drive {
  StageFields<Real> fields;
  StokesSolve<Real> stokes;
  SchemeStage stage;
  MeanSums<double> sums;
  CaseState* states;

  template <class Mode, class Team>
  MZLES_KERNEL void operator()(const Mode& mode, const Team& team) const {
    using Value = typename Mode::Value;
    const CaseState& state = fields.states[mode.member];
    if (!state.attempt.is_active) {
      return;
    }
    const double dt = state.attempt.dt;
    const auto unit = [&](Index n) {
      return Complex<Value>{n == 0 ? mode.inside(Band{}) : Value{}, Value{}};
    };
    const auto response = mode.column(stokes.spare, 0);
    team.for_each(divide_up(stokes.second.count(), 2), [&](Index j) {
      response[2 * j] = stokes.second.apply(2 * j, helmholtz(Value{}, Real(0)), unit);
    });
    once(team, [&] {
      stokes.second.solve(0, helmholtz(Value{}, Real(stage.implicit * state.viscosity() * dt)),
                          response, mode.column(stokes.spare, 1));
    });
    double impulse = state.drive * stage.length() * dt;
    if (state.holds_flow_rate) {
      const double lacking = state.drive - bulk_velocity(mode, team, fields.u);
      impulse = lacking / bulk_velocity(mode, team, stokes.spare);
    }
    const auto u = mode.column(fields.u, 0);
    const Rounding<Real> rounding(
        rounding_offset(state.clock.step, stage.start, Stride::root_of_two));
    team.for_each(divide_up(fields.u.layers, 2), [&](Index j) {
      u[2 * j] = rounding.add(u[2 * j], Real(impulse) * response[2 * j]);
    });
    once(team, [&] {
      states[mode.member].pushed += std::abs(impulse);
      if (is_sampled(state)) {
        const MeanSums<double> own = sums.of(mode.member);
        own.batch(own.current(state))[bulk::pressure_gradient] += impulse;
      }
    });
  }
};

}  // namespace mzles
