// Whether a run fits, and on how many ranks.
#pragma once

#include "mzles/simulation.hpp"
#include "src/stepping/engine.hpp"

namespace mzles {

struct BatchPlan {
  std::unique_ptr<Engine> engine;  // not yet allocated
  MemoryNeed need;                 // at the peak of a run with its output
};

/// Throws a MemoryError that gives the need if it does not fit.
BatchPlan plan_batch(const Case& spec, Index members, const Placement& placement,
                     const RankShare& share = {});

/// For one case, or a rank's part of it. It throws an InputError if the case cannot be shared so.
/// If it does not fit, the error says how many ranks would hold it.
BatchPlan plan_run(const Case& spec, const Placement& placement, const RankShare& share);

/// The one among so many that needs the most memory, for planning alone.
RankShare fullest_rank(const Case& spec, const Placement& placement, int count);

/// Of a planned engine with the host's output, whether or not this machine has so much.
MemoryNeed need_of(Engine& engine, const Case& spec, Index members, const Placement& placement);

}  // namespace mzles
