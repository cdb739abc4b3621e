#pragma once

#include "kernels/core/rank_share.hpp"
#include "mzles/run.hpp"

namespace mzles {

/// run(), as one of the ranks that share the case. It stops if any rank's keep_going says so. If
/// one rank throws, the communicator must release the others.
RunResult run_as_rank(const Case& spec, const RunOptions& options, RankShare share);

}  // namespace mzles
