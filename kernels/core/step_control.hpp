// The scalar work of a stage, one case at a time: the step size, the clock and the cap on c.
#pragma once

#include <cmath>
#include <limits>
#include <numbers>

#include "kernels/core/case_state.hpp"

namespace mzles {

/// How far a scheme's region of stability reaches along each axis, in rate times step. The
/// ellipse through the two points, shrunk by the safety factor, lies within it.
struct Stability {
  double advection = 0;
  double diffusion = 0;
  bool are_apart = false;  // the two act in turn, so each has its own limit
};

struct StageControl {
  static constexpr double safety = 0.9;

  CaseState* states;
  const double* rates;  // lambda = max over x of sum_i |u_i| pi / dx_i
  const Strength* strengths;
  Stability stability;
  Index depth;        // samples that the scheme needs
  bool is_multistep;  // and not a Runge-Kutta step, which serves the cases short of samples
  bool is_first;
  double end;  // of the stage, as a fraction of the step

  MZLES_KERNEL void operator()(Index member) const {
    CaseState& state = states[member];
    if (is_first) {
      state.active = begin_step(state, rates[member], strengths[member]);
    }
    if (state.active) {
      count_guards(state.clock, strengths[member]);
      state.coefficient = bearable_coefficient(state, strengths[member], state.clock.dt);
      const bool lands = end == 1 && state.steps_left == 0;
      state.clock.time = lands ? state.target : state.start + end * state.clock.dt;
    }
  }

 protected:
  /// Near a pole of c, the step shrinks by about this much at most, and the cap does the rest.
  static constexpr double deepest_cut = 100;
  static constexpr double most_steps = 1e15;
  /// An adaptive step this much shorter than the longest one is chasing a blow-up.
  static constexpr double deepest_fall = 1e-6;

  MZLES_KERNEL double adaptive_dt(const CaseState& state, double rate,
                                  const Strength& strength) const {
    const double damping =
        larger(strength.coefficient * strength.stiffness, state.clock.unmet_rate);
    const double advective = (rate + strength.frequency) / stability.advection;
    const double needed = damping / stability.diffusion;
    const double diffusive = strength.has_pole ? smaller(needed, deepest_cut * advective) : needed;
    const double both =
        stability.are_apart ? larger(advective, diffusive) : std::hypot(advective, diffusive);
    const double inverse = larger(rate / (state.cfl * std::numbers::pi), both / safety);
    return inverse > 0 ? 1 / inverse : std::numeric_limits<double>::max();
  }

  /// Gives whether the case takes this step.
  MZLES_KERNEL bool begin_step(CaseState& state, double rate, const Strength& strength) const {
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
    clock.allowed_dt =
        is_fixed ? state.fixed_dt : adaptive_dt(state, larger(rate, state.least_rate), strength);
    const double steps =
        is_fixed ? static_cast<double>(state.steps_left) : steps_within(span, clock.allowed_dt);
    const double dt = span / steps;
    const bool has_collapsed = !is_fixed && clock.allowed_dt < deepest_fall * clock.largest_dt;
    if (has_collapsed || steps > most_steps || clock.time + dt == clock.time) {
      state.fault = Fault::stalled;
      return false;
    }
    if (is_multistep) {
      state.weights = adams_bashforth_weights(dt, clock.dt, clock.dt + clock.earlier_dt);
    }
    state.start = clock.time;
    state.steps_left = static_cast<Index>(steps) - 1;
    clock.earlier_dt = clock.dt;
    clock.dt = dt;
    clock.largest_dt = larger(clock.largest_dt, dt);
    clock.unmet_rate = 0;
    clock.samples = smaller(clock.samples + 1, depth);
    ++clock.step;
    return true;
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

  MZLES_KERNEL static void count_guards(Clock& clock, const Strength& strength) {
    if (strength.clipping != Clipping::none) {
      ++(strength.clipping == Clipping::negative ? clock.negative_stages : clock.unresolved_stages);
    }
    if (strength.is_floored) {
      ++clock.floored_stages;
    }
  }

  /// c, for a closure that acts over this span.
  MZLES_KERNEL double bearable_coefficient(CaseState& state, const Strength& strength,
                                           double span) const {
    // A fixed step is only judged, and a bound would condemn many that are stable.
    const bool is_judged = state.fixed_dt > 0 && strength.likely_stiffness > 0;
    const double damping =
        strength.coefficient * (is_judged ? strength.likely_stiffness : strength.stiffness);
    const double bearable = stability.diffusion / span;
    if (damping > bearable) {
      ++state.clock.stiff_stages;
      if (state.fixed_dt == 0 && strength.has_pole) {
        state.clock.unmet_rate = larger(state.clock.unmet_rate, damping);
        return bearable / strength.stiffness;
      }
    }
    return strength.coefficient;
  }
};

}  // namespace mzles
