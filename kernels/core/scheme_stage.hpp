// A row of a scheme's table. With N = b + c w, and q a second register:
//
//   u <- u + weight (dt N + reuse q)      q <- dt N + keep q
//
// A periodic flow's linear part is exact. Between walls it acts on the old field for the stage's
// length less `implicit`, and on the new one for the rest.
#pragma once

#include <vector>

#include "kernels/core/portable.hpp"

namespace mzles {

struct SchemeStage {
  double weight = 0;
  double reuse = 0;
  double keep = 0;
  double start = 0;  // these three as fractions of the step
  double end = 0;
  double implicit = 0;
  double error = 0;           // the weight of dt N in the estimate of the step's error
  double carry = 0;           // where q has no field of its own: this times q / dt is left in b
  bool is_multistep = false;  // the weights are then those of Adams-Bashforth's samples

  MZLES_KERNEL double length() const { return end - start; }
};

/// A table whose rows all reuse what they keep needs no field for q, if the next stage adds its
/// terms to b. This is the table for that.
inline std::vector<SchemeStage> carried_in_b(std::vector<SchemeStage> stages) {
  for (std::size_t i = 0; i + 1 < stages.size(); ++i) {
    SchemeStage& next = stages[i + 1];
    stages[i].carry = next.keep;
    stages[i].error -= next.keep * next.error;
    next.reuse = next.keep = 0;
  }
  return stages;
}

/// All of a step of Adams-Bashforth, which between walls has Crank and Nicolson's linear part.
inline constexpr SchemeStage multistep_stage{.end = 1, .implicit = 0.5, .is_multistep = true};

}  // namespace mzles
