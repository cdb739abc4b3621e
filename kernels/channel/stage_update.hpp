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

/// Turns b into the stage's impulse, and steps any memory of the closure. The layer is the
/// component.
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
    const auto i = static_cast<int>(mode.layer);
    const bool has_closure = i < fields.w.components;
    const bool is_memory = i >= fields.velocities;
    const bool is_sample = !stage.is_multistep && stage.start == 0 && fields.samples.components > 0;
    const auto u = mode.column(fields.u, i);
    const auto b = mode.column(fields.b, i);
    const auto w = has_closure ? mode.column(fields.w, i) : b;
    const auto earlier = mode.column(before, i);
    for (Index n = 0, end = fields.u.layers; n < end; ++n) {
      const auto tendency = has_closure ? b[n] + c * w[n] : b[n];
      b[n] = newer * tendency + older * earlier[n];
      earlier[n] = tendency;
      if (is_sample) {
        mode.column(fields.samples, i)[n] = tendency;
      }
      if (is_memory) {
        u[n] = u[n] + b[n];
      }
    }
  }
};

template <class Real>
struct ImplicitUpdate {
  StageFields<Real> fields;
  StokesSolve<Real> stokes;
  WallStage stage;

  template <class Mode>
  MZLES_KERNEL void operator()(const Mode& mode) const {
    const CaseState& state = fields.states[mode.member];
    if (state.active) {
      const double spread = state.viscosity * state.clock.dt;
      stokes(mode, fields.u, fields.b, Real(stage.alpha * spread), Real(stage.beta * spread));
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

  template <class Mode>
  MZLES_KERNEL void operator()(const Mode& mode) const {
    using Value = typename Mode::Value;
    const CaseState& state = fields.states[mode.member];
    if (!state.active) {
      return;
    }
    const double dt = state.clock.dt;
    const auto unit = [&](Index n) {
      return Complex<Value>{n == 0 ? mode.inside(Band{}) : Value{}, Value{}};
    };
    const auto source = [&](Index m) {
      return stokes.second.apply(m, helmholtz(Value{}, Real(0)), unit);
    };
    const auto response = mode.column(stokes.spare, 0);
    stokes.second.solve(0, helmholtz(Value{}, Real(stage.beta * state.viscosity * dt)), source,
                        response, mode.column(stokes.spare, 1));
    const double impulse = state.holds_flow_rate ? (state.drive - bulk_velocity(mode, fields.u)) /
                                                       bulk_velocity(mode, stokes.spare)
                                                 : state.drive * (stage.alpha + stage.beta) * dt;
    const auto u = mode.column(fields.u, 0);
    for (Index n = 0; n < fields.u.layers; n += 2) {
      u[n] = u[n] + Real(impulse) * response[n];
    }
    if (is_sampled(state)) {
      sums.of(mode.member).current(state)[bulk::pressure_gradient] += impulse;
    }
  }
};

}  // namespace mzles
