// The error of a step, and the choice of the next one by it (Ranocha, Dalcin, Parsani and
// Ketcheson, 2021). With N_i the right-hand sides of the stages, and d_i from the scheme's table:
//
//   e = dt sum d_i N_i      error = |k e| / (tolerance |k u|)
//
// The weight k shows an instability at the cutoff early.
#pragma once

#include <cmath>

#include "kernels/core/case_state.hpp"
#include "kernels/core/moving_frame.hpp"
#include "kernels/core/stage_fields.hpp"

namespace mzles {

/// Only the norm of e counts, so one blend of its components is kept. Their phases differ, so that
/// over many modes it has the norm of all three, for a third of their memory and traffic.
template <class Real, class Value>
MZLES_KERNEL Complex<Value> in_blend(int component, const Complex<Value>& a) {
  return component == 0   ? a
         : component == 1 ? rotated(a, Real(0.8), Real(0.6))
                          : rotated(a, Real(-0.6), Real(0.8));
}

/// What the stages of a step need under a tolerance.
template <class Real>
struct Estimate {
  FieldView<Real> error;
  const Frame* frames = nullptr;  // null where there is no tolerance
};

/// A domain's update of a Runge-Kutta stage, in the moving frame and with its part of e.
template <int Velocities, class Real, class Update>
struct Estimating {
  Update update;
  Estimate<Real> estimate;

  template <class Mode>
  MZLES_KERNEL void operator()(const Mode& mode) const {
    const StageFields<Real>& fields = update.fields;
    const Attempt& attempt = fields.states[mode.member].attempt;
    const Frame& frame = estimate.frames[mode.member];
    const bool moves = attempt.is_active && frame[frame_rate] != 0;
    FrameTurn<typename Mode::Value> turn;
    if (moves) {
      turn = decltype(turn)::template over<Real>(attempt.dt * update.stage.length(), mode.k, frame);
      turn.leave_out(mode, fields.u, fields.b);
    }
    fields.template advance_each<Velocities>(*this, mode);
    if (!moves) {
      return;
    }
    turn.move(mode, estimate.error);
    turn.move(mode, fields.u);
    turn.move(mode, fields.b);  // a solve or the next stage may need it
    if (fields.q.data != fields.b.data) {
      turn.move(mode, fields.q);
    }
  }

  /// e has a component for the velocity, which is the first field, and one for any scalar.
  template <class Mode>
  MZLES_KERNEL void advance(const Mode& mode, const Attempt& attempt, const FieldState& field,
                            int first, int end) const {
    const auto decay = update.decay_of(mode, attempt, field);
    if (first == 0 || estimate.error.components > 1) {
      const StageFields<Real>& fields = update.fields;
      Complex<typename Mode::Value> sum{};
      for (int i = first; i < end; ++i) {
        auto tendency = get(mode.column(fields.b, i)[mode.layer]);
        if (fields.w.components > 0) {
          tendency = tendency + Real(field.coefficient) * get(mode.column(fields.w, i)[mode.layer]);
        }
        sum = sum + in_blend<Real>(i - first, tendency);
      }
      sum = Real(attempt.dt * update.stage.error) * sum;
      auto& error = mode.column(estimate.error, first == 0 ? 0 : 1)[mode.layer];
      put(error, decay(update.stage.start > 0 ? sum + get(error) : sum));
    }
    update.advance(mode, attempt, field, first, end, decay);
  }
};

/// |k e|^2, |k u|^2, |e|^2 of the mean, and |u|^2.
using ErrorSums = Sums<4>;

template <class Part, class Real>
struct ErrorTerms {
  FieldView<Real> u;
  FieldView<Real> error;

  template <class Mode>
  MZLES_KERNEL auto operator()(Mode mode) const {
    typename Mode::Value error_square{};
    typename Mode::Value square{};
    for (; mode.layer < u.layers; ++mode.layer) {
      const auto e = mode.read(error, Part::field);
      const auto velocity = read<Part::count>(mode, u, Part::first);
      error_square += inner(e, e);
      square += inner(velocity, velocity);
    }
    const auto k2 = squared(mode.k);
    return std::array{k2 * error_square, k2 * square, mode.inside(Band{}) * error_square, square};
  }
};

/// Accepts a step or leaves its attempt open, and proposes the next.
struct JudgeStep {
  CaseState* states;
  const ErrorSums* sums;
  const ClosureFit* fits;
  double order;      // the power of the step that e goes with
  double round_off;  // a few last places
  double largest_k;
  const ErrorSums* scalar_sums = nullptr;

  MZLES_KERNEL void operator()(Index member) const {
    CaseState& state = states[member];
    if (!state.attempt.is_open) {
      return;
    }
    Clock& clock = state.clock;
    double error = 0;
    if (scalar_sums == nullptr) {
      error = error_of(sums[member], state.tolerance, 0);
    } else {  // each field takes up the round-off of what the other one does to it
      const auto pushed_by = [&](const std::array<double, 3>& factor, const ErrorSums& other) {
        return state.attempt.dt * ScalarTerms::size_of(factor) * std::sqrt(other[3]);
      };
      const ScalarTerms& terms = state.scalar_terms;
      error = larger(
          error_of(sums[member], state.tolerance, pushed_by(terms.buoyancy, scalar_sums[member])),
          error_of(scalar_sums[member], state.tolerance, pushed_by(terms.gradient, sums[member])));
    }
    if (fits[member].is_any_force && std::isfinite(error) && is_at_jump(state)) {
      error = smaller(error, 1.0);
    }
    const double factor = std::pow(error, -rejection_gain / order);
    if (factor >= least_factor) {
      propose(clock, error);
      state.attempt.is_open = false;
    } else {
      clock.next_dt = clock.dt * limited(factor);
      ++clock.rejected_steps;
    }
  }

 private:
  /// With larger gains, the step would swing about the limit of a stiff closure, and often fail.
  static constexpr double present_gain = 0.5;
  static constexpr double past_gain = 0.35;
  static constexpr double rejection_gain = 0.7;
  static constexpr double least_factor = 0.81;
  static constexpr double least_error = 1e-4;

  /// From about 0.2 to 2.6.
  MZLES_KERNEL static double limited(double factor) { return 1 + std::atan(factor - 1); }

  /// The mean is held to the tolerance on its own. What is round-off is no error.
  MZLES_KERNEL double error_of(const ErrorSums& own, double tolerance, double pushed) const {
    const auto& [waves_error, waves, mean_error, all] = own;
    if (!std::isfinite(waves_error + waves + mean_error + all)) {
      return INFINITY;
    }
    const double size = std::sqrt(all);
    const double allowed = tolerance * std::sqrt(waves) + round_off * largest_k * (size + pushed);
    return all > 0 ? larger(std::sqrt(waves_error) / allowed,
                            std::sqrt(mean_error) /
                                ((tolerance + round_off) * size + round_off * pushed))
                   : 0;
  }

  /// Where a force sets in on a flow at rest, no step is short enough.
  MZLES_KERNEL static bool is_at_jump(const CaseState& state) {
    return state.attempt.dt < 1e-5 * larger(state.clock.largest_dt, 1e-3 * state.target);
  }

  /// A step that was cut to land on an output is judged as if it had been whole, unless it is too
  /// short to tell.
  MZLES_KERNEL void propose(Clock& clock, double error) const {
    const double whole = smaller(clock.allowed_dt, 3 * clock.dt);
    if (whole < clock.allowed_dt && error < 1) {
      clock.next_dt = clock.allowed_dt;
      return;
    }
    error = larger(error * std::pow(whole / clock.dt, order), least_error);
    const double before = clock.last_error > 0 ? clock.last_error : 1;
    const double factor =
        std::pow(error, -present_gain / order) * std::pow(before, past_gain / order);
    clock.next_dt = whole * limited(factor);
    clock.last_error = error;
  }
};

}  // namespace mzles
