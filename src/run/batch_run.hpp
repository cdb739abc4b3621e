#pragma once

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

/// Takes cases that share their kernels to their ends, each with its record. One that fails leaves
/// the others going. keep_going() gets the progress of the case that is furthest behind. With
/// `most_unsaved`, all get a checkpoint after so many seconds, unless that would cost over 5% of
/// the time.
std::vector<CaseOutcome> run_batch(const std::vector<Case>& cases,
                                   const std::vector<RunRecord*>& records,
                                   std::unique_ptr<Engine> engine,
                                   const std::function<bool(const Progress&)>& keep_going,
                                   std::optional<double> most_unsaved = {});

}  // namespace mzles
