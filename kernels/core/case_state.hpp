// What the device knows about each case of a batch, so that a step needs no word from the host.
#pragma once

#include <array>
#include <cstdint>

#include "kernels/core/linear_operator.hpp"

namespace mzles {

/// Why a dynamic procedure gave a zero coefficient.
enum class Clipping : std::uint8_t { none, unresolved, negative };

/// Of a closure whose term s may feed the flow. The others only drain it, and leave these at 0.
struct ForceWork {
  double speed = 0;  // |u|
  double force = 0;  // |s|
  double power = 0;  // <u,s>

  /// The rate at which s raises |u| in an Euler step over the span, which is how a random force
  /// feeds the flow. A force that opposes the flow gets no credit for overshooting.
  MZLES_KERNEL double push(double span) const {
    const double gain = larger(2 * power + span * force * force, 0.0);
    const bool counts = gain > 0 && power >= -speed * force / 2;
    return counts ? gain / (speed + std::sqrt(speed * speed + span * gain)) : 0;
  }
};

/// A closure adds c w to du/dt. This is its c for one field, and what it knows of that.
struct alignas(32) ClosureFit {
  double coefficient = 0;       // c
  double stiffness = 0;         // rho: c w damps no faster than c rho
  double likely_stiffness = 0;  // about the true rho, where that is known to be less
  double frequency = 0;         // of any waves that the closure adds
  double tau = 0;               // the memory length, for a closure that has one
  double numerator = 0;         // of a dynamic coefficient, before any clipping
  double denominator = 0;
  Clipping clipping = Clipping::none;
  bool has_pole = false;      // c can be arbitrarily large for a moment, and may then be capped
  bool is_floored = false;    // the denominator was raised, to keep it from its pole
  bool may_feed = false;      // and not only drain the flow
  bool is_any_force = false;  // the caller's, of which nothing is known but its work
  bool is_guessed = false;    // its stiffness, which the caller did not state
  ForceWork work = {};
  std::array<double, 2> own{};  // what a closure measures for its own columns of the history
  double slope = 0;             // dc / d(the closure's constant), for gradients
};

/// c = numerator / denominator, or 0 where that is negative or the denominator is noise. It works
/// in place: copying a fit that was just written stalls a CPU for as long as the fit itself takes.
/// The work and the closure's own numbers are left alone, which spares a GPU two sectors.
MZLES_KERNEL void set_dynamic(ClosureFit& fit, double numerator, double denominator, double noise) {
  fit.coefficient = fit.stiffness = fit.likely_stiffness = fit.frequency = fit.tau = 0;
  fit.clipping = Clipping::none;
  fit.has_pole = fit.is_floored = fit.may_feed = fit.is_any_force = fit.is_guessed = false;
  fit.numerator = numerator;
  fit.denominator = denominator;
  if (!(denominator > noise)) {
    fit.clipping = Clipping::unresolved;
  } else if (numerator < 0) {
    fit.clipping = Clipping::negative;
  } else {
    fit.coefficient = numerator / denominator;
  }
}

MZLES_KERNEL ClosureFit dynamic_fit(double numerator, double denominator, double noise) {
  ClosureFit fit;
  set_dynamic(fit, numerator, denominator, noise);
  return fit;
}

/// What a closure remembers of the steps so far. It starts from zeros.
using ClosureMeans = std::array<double, 8>;

/// How far a case has come. With its fields, this is all that a checkpoint needs.
struct Clock {
  double time = 0;
  double dt = 0;          // the last step
  double earlier_dt = 0;  // the step before it
  double allowed_dt = 0;  // the last step, before it was cut to land on an output
  double largest_dt = 0;  // of all steps so far
  double unmet_rate = 0;  // the largest c rho that the last step could not carry
  double rate = 0;        // lambda at the start of the last step
  double top_speed = 0;   // the largest |u| so far, under a force of the caller's
  Index step = 0;
  Index samples = 0;  // right-hand sides that Adams-Bashforth remembers
  Index unresolved_stages = 0;
  Index negative_stages = 0;
  Index stiff_stages = 0;
  Index floored_stages = 0;
  double split_lag = 0;   // the time for which a closure that acts between steps has yet to act
  double next_dt = 0;     // under a tolerance, what the errors so far propose; 0 before the first
  double last_error = 0;  // over the tolerance
  Index rejected_steps = 0;
  ClosureMeans closure_means{};
};

enum class Fault : std::uint8_t { none, not_finite, stalled };

/// A field's values on the two walls. They are those of the line level + slope y.
struct WallValues {
  double level = 0;
  double slope = 0;

  static WallValues of(const std::array<double, 2>& ends) {
    return {(ends[0] + ends[1]) / 2, (ends[1] - ends[0]) / 2};
  }

  MZLES_KERNEL bool are_zero() const { return level == 0 && slope == 0; }
};

/// What drives a scalar, and what that drives. The vectors are along the flow's own axes.
///
///   d(theta)/dt = ... - gradient . u + source      du/dt = ... + buoyancy theta
struct ScalarTerms {
  std::array<double, 3> gradient{};
  std::array<double, 3> buoyancy{};
  double source = 0;
  WallValues walls = {};

  MZLES_KERNEL static double size_of(const std::array<double, 3>& a) {
    return std::sqrt(a[0] * a[0] + a[1] * a[1] + a[2] * a[2]);
  }
};

/// One field of a case's state, which is the components from `first` up to `end`. Its equation is
///
///   d(field)/dt = linear field + b + coefficient w
struct FieldState {
  std::int16_t first = 0;
  std::int16_t end = 0;
  bool has_walls = false;     // it then goes through the solve between them
  bool has_friction = false;  // that of its case
  LinearOperator linear = {};
  double coefficient = 0;  // the closure's, in this stage
};

inline constexpr std::size_t most_fields = 2;

/// The step under way, or the last.
struct Attempt {
  bool is_open = false;    // it is neither accepted nor rejected
  bool is_active = false;  // the case takes part in this step
  float offset = 0;        // of this stage's rounding
  double start = 0;
  double dt = 0;
  double split_span = 0;            // h, where the closure acts between steps
  double push = 0;                  // the closure's largest in any stage
  std::array<double, 3> weights{};  // of Adams-Bashforth's samples, the newest first
};

/// What every stage uses comes first, and fills whole sectors of a GPU's memory.
struct alignas(32) CaseState {
  std::array<FieldState, most_fields> fields{};  // the velocity first, and any empty ones last
  double closure_constant = 0;                   // its coefficient or its tau
  double cfl = 0;
  double fixed_dt = 0;   // 0 for an adaptive step
  double target = 0;     // the case idles once it is here
  Index steps_left = 0;  // to the target
  Fault fault = Fault::none;
  bool must_finish_split = false;  // the closure must act once more before an output
  bool is_new = false;             // its fields are still those of the case before it
  bool holds_flow_rate = false;
  std::uint32_t seed = 0;  // of the phase shifts
  Attempt attempt = {};
  Clock clock = {};

  double tolerance = 0;     // above 0 if the error sets the step
  double unseen_rate = 0;   // the inverse of the longest step whose error the estimate can tell
  double least_rate = 0;    // keeps the adaptive step of a driven flow short while it is at rest
  double viscous_rate = 0;  // -L at the largest k, in a periodic flow
  Friction friction = {};
  std::array<double, 8> term_numbers{};  // the values of the listed terms' keys
  double forcing_power = 0;              // the most that those terms put in
  double term_frequency = 0;             // of their fastest wave
  double drive = 0;               // of a channel: -dp/dx, or the bulk velocity if it holds that
  WallValues wall_velocity = {};  // along x
  double statistics_from = 0;
  std::array<double, 3> mean_velocity{};  // along x, y and z, where it is constant

  double pushed = 0;         // the most that the closure and a channel's drive have added to |u|
  Index coarse_splits = 0;   // steps in which a closure that acts between them took a large bite
  Index feeding_splits = 0;  // and those in which it made more energy than its work accounts for

  ScalarTerms scalar_terms = {};

  MZLES_KERNEL FieldState& velocity() { return fields[0]; }
  MZLES_KERNEL const FieldState& velocity() const { return fields[0]; }
  /// In a case that has a scalar.
  MZLES_KERNEL double diffusivity() const { return fields[1].linear.diffusivity; }
  MZLES_KERNEL double viscosity() const { return velocity().linear.diffusivity; }

  MZLES_KERNEL bool is_due() const { return fault == Fault::none && clock.time < target; }
};

/// A count of steps is exact as a double up to about this.
inline constexpr double most_counted_steps = 1e15;

/// Into how many equal steps of at most `dt` a span is cut.
MZLES_KERNEL double steps_within(double span, double dt) {
  return larger(1.0, std::ceil(span / dt - 1e-9));
}

/// Under phase shifting the aliases of one step cancel in the next, so an output should follow a
/// whole pair. A short step leaves too few of them to be worth a second.
MZLES_KERNEL double adaptive_steps(double span, const Clock& clock, bool pairs_steps) {
  const double steps = steps_within(span, clock.allowed_dt);
  const bool breaks_pair =
      pairs_steps && 2 * span > clock.allowed_dt &&
      (clock.step + static_cast<Index>(smaller(steps, most_counted_steps))) % 2 == 1;
  return breaks_pair ? steps + 1 : steps;
}

}  // namespace mzles
