// Runs on several ranks, against the same on one.
#pragma once

#include "mzles/run.hpp"
#include "tests/support/cases.hpp"
#include "tests/support/thread_ranks.hpp"

namespace mzles {

void run_on_ranks(int count, const Case& spec, const RunOptions& options,
                  const DirectCopy& direct = nullptr);

/// Every table and dataset of two runs' folders. With no tolerance, they must have the same bits.
void expect_same_results(const std::string& folder, const std::string& other, double tolerance = 0);

/// Two steps, with all kinds of output.
Case shared_case(const std::vector<std::int64_t>& modes, const std::string& closure);

}  // namespace mzles
