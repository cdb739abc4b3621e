// When a run writes what.
#pragma once

#include "mzles/case.hpp"

namespace mzles {

struct Outputs {
  double time = 0;
  bool statistics = false;
  bool snapshot = false;
  bool checkpoint = false;
};

/// 3 times 0.1 is 0.3 to a user, and not the double above it.
double tidied(double time);

Outputs first_outputs(const Case& spec);

/// Outputs that all but coincide are merged, so that no sliver of a step lies between them.
Outputs outputs_after(const Case& spec, double time);

bool has_row_at(const Case& spec, double time);

}  // namespace mzles
