// What the clock and the rows of a case show to be wrong with how it is stepped.
#pragma once

#include <string>

#include "kernels/core/case_state.hpp"
#include "mzles/case.hpp"
#include "mzles/statistics.hpp"

namespace mzles {

/// Warns of what the closure cannot do in this case.
void tell_of_caveat(const Case& spec);

/// Gives each warning once.
class StepAdvice {
 public:
  /// `end` is the time that the case is to reach.
  void follow(const Case& spec, const CaseState& state, double end);

  /// Phase shifting is only for a flow that is resolved.
  void check_resolution(const Case& spec, const Statistics& row);

 private:
  bool has_told_of_aliases_ = false;
  bool has_told_of_stiffness_ = false;
  bool has_told_of_splits_ = false;
  bool has_told_of_count_ = false;
};

}  // namespace mzles
