// How long an adaptive step may be. docs/numerics.md gives the rules.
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
  bool softens = false;    // the closure's impulse, as SoftenImpulse does under a tolerance
};

MZLES_KERNEL double likely_stiffness_of(const ClosureFit& fit) {
  return fit.likely_stiffness > 0 ? fit.likely_stiffness : fit.stiffness;
}

/// The bound on rho keeps a step safe that nothing else checks. But it would condemn many fixed
/// steps that are stable. Under a tolerance even a likely rho is too much: the flow sweeps through
/// the stiffest spots, and a mode that does start to grow soon shows in the error.
/// A softened impulse bears more still, but the lowest quarter of its modes must stay whole.
MZLES_KERNEL double stiffness_of(const CaseState& state, const ClosureFit& fit,
                                 const Stability& stability) {
  const double likely = likely_stiffness_of(fit);
  if (state.fixed_dt > 0) {
    return likely;
  }
  if (state.tolerance == 0) {
    return fit.stiffness;
  }
  return fit.is_any_force ? likely : likely / (stability.softens ? 8 : 3);
}

struct AdaptiveStep {
  static constexpr double safety = 0.9;
  /// Near a pole of c, the step shrinks by about this much at most, and the cap does the rest.
  static constexpr double deepest_cut = 100;

  Stability stability;

  /// `rate` is lambda.
  MZLES_KERNEL double operator()(const CaseState& state, double rate, const ClosureFit& fit) const {
    const double stable = stable_dt(state, rate, fit);
    const double dt = smaller(stable, decay_dt(state, rate));
    return fit.is_any_force ? smaller(dt, force_dt(state, stable, fit)) : dt;
  }

  /// Under a tolerance, before any error is known. `rate` is lambda in the moving frame.
  MZLES_KERNEL double first(const CaseState& state, double rate, const ClosureFit& fit) const {
    return smaller(scale_of(state), 1.0) * (*this)(state, rate, fit);
  }

  /// The proposed step, within bounds for what the estimate of its error cannot see. A closure that
  /// acts between steps errs by (dt split_rate)^2.
  MZLES_KERNEL double guarded(double dt, const CaseState& state, double rate, const ClosureFit& fit,
                              double split_rate) const {
    const double advective = rate / stability.advection;
    dt = state.unseen_rate * dt > 1 ? 1 / state.unseen_rate : dt;
    if (fit.is_any_force) {  // it may set in at any time
      dt = smaller(dt, 10 * state.target * advective < 1
                           ? state.target / 100
                           : blind_steps * scale_of(state) / advective);
    }
    if (!stability.are_apart) {
      return dt;
    }
    const double needed = larger(diffusive_rate(state, fit, advective) / safety,
                                 smaller(split_rate / std::sqrt(state.tolerance),
                                         deepest_cut * advective / scale_of(state)));
    dt = needed * dt > 1 ? 1 / needed : dt;
    return fit.is_any_force ? smaller(dt, force_dt(state, dt, fit)) : dt;
  }

 private:
  /// So many stable steps may pass unchecked.
  static constexpr double blind_steps = 4;
  static constexpr double unbounded = std::numeric_limits<double>::max();

  /// Of a step under the case's tolerance, over one under 1e-3.
  MZLES_KERNEL static double scale_of(const CaseState& state) {
    return state.tolerance > 0 ? std::sqrt(std::sqrt(1e3 * state.tolerance)) : 1;
  }

  /// The share by which the flow may change in a step, for other reasons than advection.
  MZLES_KERNEL double bearable_change() const { return stability.advection / 10; }

  /// A force of the caller's may change the flow by a share of its size in a step. It may also be
  /// stiff, or set in at any time, so the step starts short and at most doubles.
  MZLES_KERNEL double force_dt(const CaseState& state, double stable, const ClosureFit& fit) const {
    const Clock& clock = state.clock;
    const ForceWork& work = fit.work;
    const double euler_share = 0.02 * smaller(scale_of(state) * scale_of(state), 1.0);  // order 1
    const double share = stability.are_apart ? euler_share : bearable_change();
    const double size = larger(work.speed, clock.top_speed / 10);  // the flow may pass through rest
    const double changing = work.force > 0 ? share * size / work.force : unbounded;
    // A flow that hardly moves has no time scale but the run's.
    const double usual = stable > 10 * state.target ? state.target / 100 : stable;
    if (clock.allowed_dt == 0) {
      return smaller(larger(changing, 1e-3 * usual), fit.is_guessed ? 1e-3 * usual : usual);
    }
    return smaller(larger(changing, clock.dt / 10), smaller(2 * clock.allowed_dt, usual));
  }

  /// Viscosity is exact, but the nonlinear term fades with the flow, and the step must follow that.
  /// So it starts at the time in which the smallest eddies decay, and grows as lambda allows.
  MZLES_KERNEL double decay_dt(const CaseState& state, double rate) const {
    const Clock& clock = state.clock;
    if (state.viscous_rate == 0 || rate == 0) {
      return unbounded;
    }
    const double fall = (clock.rate - rate) / rate;
    const double following = fall > 0 ? bearable_change() * clock.dt / fall : unbounded;
    return larger(2 / state.viscous_rate, smaller(2 * clock.allowed_dt, following));
  }

  /// The inverse of the step that the closure's damping allows.
  MZLES_KERNEL double diffusive_rate(const CaseState& state, const ClosureFit& fit,
                                     double advective) const {
    const double damping =
        larger(fit.coefficient * stiffness_of(state, fit, stability), state.clock.unmet_rate);
    // Modes that a force drives through zero seem to be damped without bound.
    const double credible =
        fit.is_guessed && state.clock.largest_dt > 0 ? 1e3 / state.clock.largest_dt : unbounded;
    const double needed = smaller(damping / stability.diffusion, credible);
    return fit.has_pole ? smaller(needed, deepest_cut * advective) : needed;
  }

  MZLES_KERNEL double stable_dt(const CaseState& state, double rate, const ClosureFit& fit) const {
    const double advective = (rate + fit.frequency + state.term_frequency) / stability.advection;
    const double diffusive = diffusive_rate(state, fit, advective);
    const double both =
        stability.are_apart ? larger(advective, diffusive) : std::hypot(advective, diffusive);
    const double inverse = larger(rate / (state.cfl * std::numbers::pi), both / safety);
    return inverse > 0 ? 1 / inverse : unbounded;
  }
};

}  // namespace mzles
