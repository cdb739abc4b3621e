// What the device knows about each case of a batch, so that a step needs no word from the host.
#pragma once

#include <array>
#include <cstdint>

#include "kernels/core/portable.hpp"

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
struct ClosureFit {
  double coefficient = 0;       // c
  double stiffness = 0;         // rho: c w damps no faster than c rho
  double likely_stiffness = 0;  // about the true rho, where that is known to be less
  double frequency = 0;         // of any waves that the closure adds
  double tau = 0;               // the memory length, for a closure that has one
  double numerator = 0;         // of a dynamic coefficient, before any clipping
  double denominator = 0;
  Clipping clipping = Clipping::none;
  bool has_pole = false;        // c can be arbitrarily large for a moment, and may then be capped
  bool is_floored = false;      // the denominator was raised, to keep it from its pole
  std::array<double, 2> own{};  // what a closure measures for its own columns of the history
  ForceWork work = {};
  bool may_feed = false;      // and not only drain the flow
  bool is_any_force = false;  // the caller's, of which nothing is known but its work
  bool is_guessed = false;    // its stiffness, which the caller did not state
};

/// c = numerator / denominator, or 0 where that is negative or the denominator is noise.
MZLES_KERNEL Strength dynamic_strength(double numerator, double denominator, double noise) {
  Strength strength{.numerator = numerator, .denominator = denominator};
  if (!(denominator > noise)) {
    strength.clipping = Clipping::unresolved;
  } else if (numerator < 0) {
    strength.clipping = Clipping::negative;
  } else {
    strength.coefficient = numerator / denominator;
  }
  return strength;
}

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
  double split_lag = 0;   // the time for which a closure that acts between steps has yet to act
  Index step = 0;
  Index samples = 0;  // right-hand sides that Adams-Bashforth remembers
  Index unresolved_stages = 0;
  Index negative_stages = 0;
  Index stiff_stages = 0;
  Index floored_stages = 0;
};

enum class Fault : std::uint8_t { none, not_finite, stalled, runaway };

struct CaseState {
  double viscosity = 0;
  double closure_constant = 0;  // its coefficient or its tau
  double forcing_power = 0;
  double fixed_dt = 0;  // 0 for an adaptive step
  double cfl = 0;
  double drive = 0;  // of a channel: -dp/dx, or the bulk velocity if it holds that
  bool holds_flow_rate = false;
  double statistics_from = 0;
  double least_rate = 0;    // keeps the adaptive step of a driven flow short while it is at rest
  double viscous_rate = 0;  // -L at the largest k, in a periodic flow
  std::array<double, 3> mean_velocity{};  // along x, y and z, where it is constant

  Clock clock = {};
  double target = 0;     // the case idles once it is here
  Index steps_left = 0;  // to the target
  Fault fault = Fault::none;

  double pushed = 0;         // the most that the closure and a channel's drive have added to |u|
  Index coarse_splits = 0;   // steps in which a closure that acts between them took a large bite
  Index feeding_splits = 0;  // and those in which it made more energy than its work accounts for
  bool must_finish_split = false;  // the closure must act once more before an output
  bool is_new = false;             // its fields are still those of the case before it

  /// The step under way.
  bool active = false;
  double start = 0;
  double coefficient = 0;           // c in this stage
  std::array<double, 3> weights{};  // of Adams-Bashforth's samples, the newest first

  MZLES_KERNEL bool is_due() const { return fault == Fault::none && clock.time < target; }
};

/// Into how many equal steps of at most `dt` a span is cut.
MZLES_KERNEL double steps_within(double span, double dt) {
  return larger(1.0, std::ceil(span / dt - 1e-9));
}

}  // namespace mzles
