#pragma once

#include <deque>
#include <functional>
#include <vector>

#include "mzles/simulation.hpp"
#include "src/run/case_run.hpp"

namespace mzles {

/// Takes cases that share their kernels to their ends, each with its folder. One that fails leaves
/// the others going. keep_going() gets the progress of the case that is furthest behind.
std::vector<CaseOutcome> run_batch(const std::vector<Case>& cases, std::deque<RunFolder>& folders,
                                   const Placement& placement,
                                   const std::function<bool(const Progress&)>& keep_going);

/// The peak of such a run. Throws an InputError that gives the need if it does not fit.
MemoryNeed batch_memory_need(const Case& spec, Index members, const Placement& placement);

}  // namespace mzles
