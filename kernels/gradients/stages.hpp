// What a gradient must know of each part of a step, and the transposes of the updates in
// kernels/periodic/stage_update.hpp.
#pragma once

#include <cmath>

#include "kernels/core/splitting.hpp"
#include "kernels/periodic/stage_update.hpp"

namespace mzles {

/// The closure adds I w: to the tendency in a stage, where I = c, or to u between the steps, where
/// I = g h c depends on |w|^2 and <u,w> too. These are the places of a member's notes.
namespace note {
inline constexpr std::size_t impulse = 0;       // I
inline constexpr std::size_t coefficient = 1;   // c
inline constexpr std::size_t by_constant = 2;   // dI/d(the closure's tau or coefficient)
inline constexpr std::size_t by_numerator = 3;  // dI/dPi, where c = Pi / D and is not clipped
inline constexpr std::size_t by_square = 4;     // dI/d|w|^2
inline constexpr std::size_t by_work = 5;       // dI/d<u,w>
inline constexpr std::size_t dt = 6;
inline constexpr std::size_t weights = 7;  // Adams-Bashforth's three
}  // namespace note

using PartNotes = Sums<10>;

/// After the part's update.
struct TakeNotes {
  const CaseState* states;
  const ClosureFit* fits;
  const DrainSums* drains;  // between the steps
  PartNotes* notes;

  MZLES_KERNEL void operator()(Index member) const {
    const Attempt& attempt = states[member].attempt;
    const ClosureFit& fit = fits[member];
    const double impulse = states[member].velocity().coefficient;
    double by_coefficient = 1;
    double by_square = 0;
    double by_work = 0;
    if (drains != nullptr) {
      const double whole = attempt.split_span * fit.coefficient;
      const double x = split_exponent(whole, drains[member]);
      by_coefficient = attempt.split_span * std::exp(-x);
      if (x > 0) {
        const double by_log_x = whole * std::exp(-x) - impulse;
        by_square = by_log_x / drains[member][1];
        by_work = -by_log_x / drains[member][0];
      }
    }
    const bool is_quotient = fit.clipping == Clipping::none && fit.denominator > 0;
    notes[member] = {impulse,
                     fit.coefficient,
                     by_coefficient * fit.slope,
                     is_quotient ? by_coefficient / fit.denominator : 0,
                     by_square,
                     by_work,
                     attempt.dt,
                     attempt.weights[0],
                     attempt.weights[1],
                     attempt.weights[2]};
  }
};

/// Takes the adjoints of u, q and the samples from the end of a stage to its start, and gives that
/// of the tendency. What the tendency owes to u is added later.
template <class Real>
struct TransposedUpdate {
  const CaseState* states;
  const PartNotes* notes;
  SchemeStage stage;
  FieldView<Real> u;
  FieldView<Real> q;
  FieldView<Real> samples;
  FieldView<Real> tendency;

  template <class Mode>
  MZLES_KERNEL void operator()(const Mode& mode) const {
    const PartNotes& noted = notes[mode.member];
    const double dt = noted[note::dt];
    const FieldState& field = states[mode.member].velocity();
    const auto decay = integrating_factor<Real>(mode, states, field, dt * stage.length());
    for (int i = 0; i < u.components; ++i) {
      auto& u_entry = mode.column(u, i)[0];
      auto& tendency_entry = mode.column(tendency, i)[0];
      const auto own = decay(get(u_entry));
      if (stage.is_multistep) {
        put(tendency_entry, Real(noted[note::weights]) * own);
      } else {
        auto& q_entry = mode.column(q, i)[0];
        const auto kept = stage.end < 1 ? decay(get(q_entry)) : decltype(own){};
        put(tendency_entry, Real(dt) * (Real(stage.weight) * own + kept));
        put(q_entry, Real(stage.weight * stage.reuse) * own + Real(stage.keep) * kept);
      }
      put(u_entry, own);
    }
    if (stage.start == 0 && samples.components > 0) {
      forget(mode, noted, integrating_factor<Real>(mode, states, field, dt));
    }
  }

 private:
  /// The transpose of remembering the tendency, and of Adams-Bashforth's use of the samples.
  template <class Mode, class Decay>
  MZLES_KERNEL void forget(const Mode& mode, const PartNotes& noted, const Decay& decay) const {
    const auto weight = [&](std::size_t age) {
      return Real(stage.is_multistep ? noted[note::weights + age] : 0);
    };
    for (int i = 0; i < u.components; ++i) {
      const auto own = mode.read(u, i);
      mode.write(tendency, i, mode.read(tendency, i) + decay(mode.read(samples, i)));
      auto newest = weight(1) * own;
      if (samples.components > u.components) {
        newest = newest + decay(mode.read(samples, u.components + i));
        mode.write(samples, u.components + i, weight(2) * own);
      }
      mode.write(samples, i, newest);
    }
  }
};

}  // namespace mzles
