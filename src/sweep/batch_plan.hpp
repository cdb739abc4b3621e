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
std::vector<Group> groups_of(const Sweep& sweep, const Shard& shard);

struct PlannedGroup {
  Group cases;
  Index members;  // of its batch
  MemoryNeed memory;
  /// The one that gave that figure, for the first group alone: on a GPU, plans that wait their turn
  /// would take memory that the running batch has counted on.
  std::unique_ptr<Engine> engine;

  /// How often its cases fill the batch.
  Index batches() const { return divide_up(std::ssize(cases), members); }
};

struct BatchLimits {
  Index most_cases = 0;       // 0 for as many as suit the hardware
  int ranks_on_gpu = 1;       // each plans for its share of the memory
  double most_unsaved = 50;   // seconds
  bool has_one_file = false;  // its cases then hold all their results in memory
};

/// Gives each group a batch that suits the hardware and fits its memory.
std::vector<PlannedGroup> plan_groups(const Sweep& sweep, const std::vector<Group>& groups,
                                      const Placement& placement, const BatchLimits& limits);

}  // namespace mzles
