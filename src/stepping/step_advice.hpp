// What the clock of a case shows to be wrong with its step.
#pragma once

#include <string>

#include "kernels/core/case_state.hpp"
#include "mzles/case.hpp"

namespace mzles {

/// Gives each warning once.
class StepAdvice {
 public:
  /// `end` is the time that the case is to reach.
  void follow(const Case& spec, const CaseState& state, double end);

 private:
  bool has_told_of_stiffness_ = false;
  bool has_told_of_splits_ = false;
  bool has_told_of_count_ = false;
};

}  // namespace mzles
