// A closure that acts between the steps, by Strang's splitting. With s = c w its term at u:
//
//   u <- u + g h s      g = (1 - exp(-x)) / x      x = h |s|^2 / -<u,s>
//
// h is the mean of the steps before and after, and half a step at the start and at an output. g
// makes the drain that of an exponential decay. It is 1 for a force of the caller's, which need not
// drain at all.
#pragma once

#include <cmath>

#include "kernels/core/rounding.hpp"
#include "kernels/core/step_control.hpp"
#include "kernels/core/storage.hpp"
#include "kernels/core/totals.hpp"

namespace mzles {

/// One Euler step bears this much damping, in rate times step.
inline constexpr double euler_reach = 2;

/// Beyond this x, the energy behind a shock can be several percent off.
inline constexpr double coarse_split = 0.1;

/// <u,w>, |w|^2, |k w|^2 and |k u|^2
using DrainSums = Sums<4>;

/// Of one field, which starts at these components.
template <int Count, class Real>
struct DrainTerms {
  FieldView<Real> u;
  FieldView<Real> w;
  int u_first = 0;
  int w_first = 0;

  template <class Mode>
  MZLES_KERNEL auto operator()(const Mode& mode) const {
    const auto velocity = read<Count>(mode, u, u_first);
    const auto term = read<Count>(mode, w, w_first);
    const auto k2 = squared(mode.k);
    return std::array{inner(velocity, term), inner(term, term), k2 * inner(term, term),
                      k2 * inner(velocity, velocity)};
  }
};

/// x, from h c. It is 0 for a term that does not drain.
MZLES_KERNEL double split_exponent(double impulse, const DrainSums& sums) {
  return sums[0] < 0 ? impulse * sums[1] / -sums[0] : 0;
}

/// Begins the next step if `is_first`, and leaves g h c in the place of the coefficient.
struct SplitControl : StageControl {
  const DrainSums* drains;
  const DrainSums* scalar_drains;  // if there are scalar_fits

  MZLES_KERNEL void operator()(Index member) const {
    CaseState& state = states[member];
    const ClosureFit& fit = fits[member];
    double rate = split_rate(drains[member], fit);
    state.velocity().coefficient = 0;
    if (scalar_fits != nullptr) {
      rate = larger(rate, split_rate(scalar_drains[member], scalar_fits[member]));
      state.fields[1].coefficient = 0;
    }
    state.attempt.is_active = is_first && begin_step(member, rate);
    if (state.attempt.is_active) {
      count_guards(state.clock, fit);
    } else if (!state.must_finish_split) {
      return;
    }
    const double ahead = state.attempt.is_active ? state.clock.dt / 2 : 0;
    const double span = state.clock.split_lag + ahead;
    state.attempt.split_span = span;
    state.attempt.push = 0;
    count_push(state, fit, span);
    state.velocity().coefficient = impulse_of(state, fit, drains[member]);
    if (scalar_fits != nullptr) {
      state.fields[1].coefficient = impulse_of(state, scalar_fits[member], scalar_drains[member]);
    }
    state.attempt.offset = rounding_offset(state.clock.step, 0, Stride::root_of_two);
    state.clock.split_lag = ahead;
    state.must_finish_split = state.attempt.is_active && state.steps_left == 0;
  }

 private:
  /// g h c
  MZLES_KERNEL double impulse_of(CaseState& state, const ClosureFit& fit,
                                 const DrainSums& sums) const {
    const double span = state.attempt.split_span;
    const double impulse = span * bearable_coefficient(state, fit, span);
    const double drain = -sums[0];
    const double x = fit.is_any_force ? 0 : split_exponent(impulse, sums);
    // Euler's step makes the energy h^2 |s|^2, which must be small beside the force's own work.
    const bool makes_energy = fit.is_any_force && impulse * sums[1] > std::abs(drain);
    state.coarse_splits += x > coarse_split ? 1 : 0;
    state.feeding_splits += makes_energy ? 1 : 0;
    return x > 0 ? impulse * -std::expm1(-x) / x : impulse;
  }

  /// The share of Euler's error, x h s / 2, that g leaves.
  static constexpr double uncorrected = 0.05;

  /// That error is (h split_rate)^2, in the norm of a step's error.
  MZLES_KERNEL double split_rate(const DrainSums& sums, const ClosureFit& fit) const {
    const auto& [work, square, gradient, own_gradient] = sums;
    if (frames == nullptr || fit.is_any_force || !(work < 0) || !(own_gradient > 0)) {
      return 0;
    }
    return fit.coefficient *
           std::sqrt(uncorrected / 2 * square / -work * std::sqrt(gradient / own_gradient));
  }
};

template <class Real>
struct ApplyClosure {
  const CaseState* states;
  FieldView<Real> u;
  FieldView<Real> w;

  template <class Mode>
  MZLES_KERNEL void operator()(const Mode& mode) const {
    const CaseState& state = states[mode.member];
    const Rounding<Real> rounding(state.attempt.offset);
    for (int i = 0; i < w.components; ++i) {
      const auto factor = Real(state.fields[i < state.velocity().end ? 0 : 1].coefficient);
      if (factor != 0) {
        mode.write(u, i, rounding.add(mode.read(u, i), factor * mode.read(w, i)));
      }
    }
  }
};

}  // namespace mzles
