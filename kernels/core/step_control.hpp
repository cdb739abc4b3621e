// The scalar work of a stage, one case at a time: the start of a step, the clock and the cap on c.
// A step is attempted in its first stage and accepted in its last, or under a tolerance after it.
#pragma once

#include <cmath>

#include "kernels/core/case_state.hpp"
#include "kernels/core/moving_frame.hpp"
#include "kernels/core/rounding.hpp"
#include "kernels/core/step_size.hpp"

namespace mzles {

struct StageControl {
  CaseState* states;
  const double* rates;  // lambda = max over x of sum_i |u_i| pi / dx_i
  const ClosureFit* fits;
  Stability stability;
  Index depth;        // samples that the scheme needs
  bool is_multistep;  // and not a Runge-Kutta step, which serves the cases short of samples
  bool is_first;
  double end;                     // of the stage, as a fraction of the step
  const double* gains = nullptr;  // the rate at which forcing makes its modes grow
  const Frame* frames = nullptr;  // under a tolerance
  bool pairs_steps = false;       // under phase shifting
  const ClosureFit* scalar_fits = nullptr;
  const ClosureFit* force_fits = nullptr;  // of a forcing of the caller's

  MZLES_KERNEL void operator()(Index member) const {
    CaseState& state = states[member];
    if (is_first) {
      state.attempt.is_active = begin_step(member);
    }
    if (state.attempt.is_active) {
      Attempt& attempt = state.attempt;
      Clock& clock = state.clock;
      const ClosureFit& fit = fits[member];
      count_guards(clock, fit);
      count_push(state, fit, clock.dt);
      state.velocity().coefficient = bearable_coefficient(state, fit, clock.dt);
      if (scalar_fits != nullptr) {
        state.fields[1].coefficient = bearable_coefficient(state, scalar_fits[member], clock.dt);
      }
      if (force_fits != nullptr) {
        count_push(state, force_fits[member], clock.dt);
        clock.top_speed = larger(clock.top_speed, force_fits[member].work.speed);
      }
      attempt.offset = rounding_offset(clock.step, end);
      const bool lands = end == 1 && state.steps_left == 0;
      clock.time = lands ? state.target : attempt.start + end * clock.dt;
      if (end == 1 && frames == nullptr) {
        state.attempt.is_open = false;
      }
    }
  }

 protected:
  /// An adaptive step this much shorter than the longest one is chasing a blow-up.
  static constexpr double deepest_fall = 1e-6;
  /// Of the forced modes in a step. A longer one would put in far more than the forcing's power.
  static constexpr double most_growth = 0.1;

  /// Gives whether the case takes this step.
  MZLES_KERNEL bool begin_step(Index member, double split_rate = 0) const {
    CaseState& state = states[member];
    const double rate = rates[member];
    Clock& clock = state.clock;
    if (!state.is_due() || (depth > 0 && is_multistep != (clock.samples == depth))) {
      return false;
    }
    if (!std::isfinite(rate)) {
      state.fault = Fault::not_finite;
      return false;
    }
    const bool is_fixed = state.fixed_dt > 0;
    const double span = state.target - clock.time;
    const double gain = gains != nullptr ? gains[member] : 0;
    const bool is_cut = is_fixed && gain * state.fixed_dt > most_growth;
    clock.allowed_dt = is_cut     ? most_growth / gain
                       : is_fixed ? state.fixed_dt
                                  : adaptive_dt(member, split_rate);
    const double steps = is_fixed && !is_cut ? static_cast<double>(state.steps_left)
                                             : adaptive_steps(span, clock, pairs_steps);
    const double dt = span / steps;
    // However weak the forced modes are, they soon grow out of their short steps.
    const bool is_growing =
        gain * clock.allowed_dt > most_growth / 100 && (clock.rate == 0 || rate < clock.rate);
    const bool has_collapsed = !is_fixed && clock.allowed_dt < deepest_fall * clock.largest_dt;
    if (has_collapsed ||
        (!is_growing && (steps > most_counted_steps || clock.time + dt == clock.time))) {
      state.fault = Fault::stalled;
      return false;
    }
    if (is_multistep) {
      state.attempt.weights = adams_bashforth_weights(dt, clock.dt, clock.dt + clock.earlier_dt);
    }
    state.attempt.start = clock.time;
    state.attempt.push = 0;
    state.steps_left =
        static_cast<Index>(is_cut && steps > 1 ? steps_within(span - dt, state.fixed_dt)
                                               : smaller(steps, most_counted_steps) - 1);
    clock.earlier_dt = clock.dt;
    clock.dt = state.attempt.dt = dt;
    clock.largest_dt = larger(clock.largest_dt, dt);
    clock.unmet_rate = 0;
    clock.rate = rate;
    if (fits[member].may_feed) {
      clock.top_speed = larger(clock.top_speed, fits[member].work.speed);
    }
    clock.samples = smaller(clock.samples + 1, depth);
    ++clock.step;
    state.attempt.is_open = true;
    return true;
  }

  MZLES_KERNEL double adaptive_dt(Index member, double split_rate) const {
    double dt = adaptive_dt(member, fits[member], {stability}, split_rate);
    if (scalar_fits != nullptr) {
      dt = smaller(dt, adaptive_dt(member, scalar_fits[member], {stability}, split_rate));
    }
    if (force_fits != nullptr) {  // which acts within the stages
      dt = smaller(dt, adaptive_dt(member, force_fits[member],
                                   {{stability.advection, stability.diffusion}}, 0));
    }
    return dt;
  }

  MZLES_KERNEL double adaptive_dt(Index member, const ClosureFit& fit, const AdaptiveStep& step,
                                  double split_rate) const {
    const CaseState& state = states[member];
    const double rate = larger(rates[member], state.least_rate);
    if (frames == nullptr) {
      return step(state, rate, fit);
    }
    const double moving = larger(rates[member] - frames[member][frame_rate], state.least_rate);
    const double proposed =
        state.clock.next_dt > 0 ? state.clock.next_dt : step.first(state, moving, fit);
    return step.guarded(proposed, state, rate, fit, split_rate);
  }

  /// The integrals over [0, h] of the Lagrange polynomials with nodes 0, -a and -b.
  MZLES_KERNEL std::array<double, 3> adams_bashforth_weights(double h, double a, double b) const {
    if (depth == 1) {
      const double previous = -h * h / (2 * a);
      return {h - previous, previous, 0};
    }
    const double previous = -h * h * (h / 3 + b / 2) / (a * (b - a));
    const double oldest = h * h * (h / 3 + a / 2) / (b * (b - a));
    return {h - previous - oldest, previous, oldest};
  }

  MZLES_KERNEL static void count_guards(Clock& clock, const ClosureFit& fit) {
    if (fit.clipping != Clipping::none) {
      ++(fit.clipping == Clipping::negative ? clock.negative_stages : clock.unresolved_stages);
    }
    if (fit.is_floored) {
      ++clock.floored_stages;
    }
  }

  /// Twice the step's largest push covers the weights of any scheme.
  MZLES_KERNEL static void count_push(CaseState& state, const ClosureFit& fit, double span) {
    if (fit.may_feed && fit.work.force > 0) {
      const double push = larger(state.attempt.push, fit.work.push(span));
      state.pushed += 2 * span * (push - state.attempt.push);
      state.attempt.push = push;
    }
  }

  /// c, for a closure that acts over this span.
  MZLES_KERNEL double bearable_coefficient(CaseState& state, const ClosureFit& fit,
                                           double span) const {
    // The estimate of the error sees a closure within the stages, and only a pole needs a cap.
    const bool is_seen = frames != nullptr && !stability.are_apart;
    if (is_seen) {
      span =
          fit.has_pole ? stability.advection / (AdaptiveStep::deepest_cut * state.clock.rate) : 0;
    }
    const double stiffness = stiffness_of(state, fit, stability);
    const double damping = fit.coefficient * stiffness;
    if (damping * span > stability.diffusion && !fit.is_guessed) {
      ++state.clock.stiff_stages;
      if (state.fixed_dt == 0 && fit.has_pole) {
        state.clock.unmet_rate = larger(state.clock.unmet_rate, damping);
        return stability.diffusion / span / stiffness;
      }
    }
    return fit.coefficient;
  }
};

}  // namespace mzles
