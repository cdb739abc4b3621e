#pragma once

#include "mzles/run.hpp"
#include "src/sweep/batch_plan.hpp"

namespace mzles {

struct SweepTally {
  Index done = 0;  // before this call too
  Index failed = 0;
  Index unfinished = 0;
};

/// Runs this share of the cases, and writes the summary. It throws an
/// InputError before it touches any of them.
SweepTally run_sweep(Sweep sweep, const Shard& shard, const BatchLimits& limits,
                     const RunOptions& options);

}  // namespace mzles
