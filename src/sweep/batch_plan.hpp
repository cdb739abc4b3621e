// How the cases of a sweep are shared out and batched.
#pragma once

#include "mzles/simulation.hpp"
#include "src/stepping/engine.hpp"
#include "src/sweep/sweep_cases.hpp"

namespace mzles {

/// Numbers of cases.
using Group = std::vector<Index>;

/// This share of each group of cases that can use the same kernels. It depends on no hardware, so
/// processes agree on it without a word.
std::vector<Group> groups_of(const Sweep& sweep, const Share& share);

struct PlannedBatch {
  Group cases;
  MemoryNeed memory;
  /// The one that gave that figure, for the first batch alone: on a GPU, plans that wait their turn
  /// would take memory that the running batch has counted on.
  std::unique_ptr<Engine> engine;
};

/// Cuts groups into batches that suit the hardware and fit its memory. `most` is 0 for no limit.
std::vector<PlannedBatch> plan_batches(const Sweep& sweep, const std::vector<Group>& groups,
                                       const Placement& placement, Index most);

}  // namespace mzles
