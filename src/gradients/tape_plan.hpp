// How an adjoint divides its steps into segments.
//
// The first pass saves the state at the start of each segment, and tapes the last. The others are
// taken again and taped, one at a time from the end. With m steps in a segment, n steps need n / m
// checkpoints and m steps of tape, which is least where m goes as the square root of n. Small
// fields get a larger multiple of that, as their memory is cheaper than taking steps again.
#pragma once

#include <algorithm>
#include <cmath>

#include "kernels/core/portable.hpp"

namespace mzles {

/// What a step puts on the tape.
struct StepShape {
  Index stages;  // of a Runge-Kutta step
  Index depth;   // of Adams-Bashforth, whose first so many steps are Runge-Kutta's
  bool has_closure;
  bool is_split;
  bool tapes_for_viscosity;
  double field_bytes;  // for the whole batch

  /// The most in so many steps in a row.
  Index stages_in(Index steps) const {
    return depth == 0 ? steps * stages : steps + std::min(steps, depth) * (stages - 1);
  }
  Index splits_in(Index steps) const { return is_split ? steps + 1 : 0; }
  Index parts_in(Index steps) const { return stages_in(steps) + splits_in(steps); }
  Index closure_parts_in(Index steps) const {
    return is_split ? splits_in(steps) : has_closure ? stages_in(steps) : 0;
  }
  Index fields_in(Index steps) const {
    return parts_in(steps) * (tapes_for_viscosity ? 3 + depth : 1) + closure_parts_in(steps);
  }
};

class TapePlan {
 public:
  TapePlan(Index steps, const StepShape& shape) : steps_(steps) {
    const auto a_step =
        static_cast<double>(shape.fields_in(shape.depth + 1) - shape.fields_in(shape.depth));
    const double root = std::sqrt(static_cast<double>(steps));
    const double least_memory = root * std::sqrt(static_cast<double>(1 + shape.depth) / a_step);
    const double cheap = root * std::min(cheap_bytes / (a_step * shape.field_bytes), 8.0);
    length_ = std::lround(std::max({least_memory, std::min(cheap, most_cheap_steps), 1.0}));
  }

  Index length() const { return length_; }
  Index segments() const { return std::max<Index>(divide_up(steps_, length_), 1); }

  /// The first segment is the short one, as the last need not be taken again.
  Index first_step(Index segment) const {
    return std::max<Index>(steps_ - (segments() - segment) * length_, 0);
  }

 private:
  static constexpr double cheap_bytes = 1e6;
  static constexpr double most_cheap_steps = 256;

  Index steps_;
  Index length_;
};

}  // namespace mzles
