#pragma once

#include <deque>
#include <functional>
#include <vector>

#include "mzles/simulation.hpp"
#include "src/run/case_run.hpp"

namespace mzles {

struct BatchPlan {
  std::unique_ptr<Engine> engine;  // not yet allocated
  MemoryNeed need;                 // at the peak of a run with its output
};

/// Throws an InputError that gives the need if it does not fit.
BatchPlan plan_batch(const Case& spec, Index members, const Placement& placement);

/// Takes cases that share their kernels to their ends, each with its folder. One that fails leaves
/// the others going. keep_going() gets the progress of the case that is furthest behind.
std::vector<CaseOutcome> run_batch(const std::vector<Case>& cases, std::deque<RunFolder>& folders,
                                   std::unique_ptr<Engine> engine,
                                   const std::function<bool(const Progress&)>& keep_going);

}  // namespace mzles
