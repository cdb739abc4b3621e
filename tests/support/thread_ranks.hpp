// Ranks as threads of the test, which take turns: the emulated GPU bears only one at a time.
#pragma once

#include <functional>

#include "kernels/core/rank_share.hpp"

namespace mzles {

/// Copies between any two kinds of memory, like a CUDA-aware MPI.
using DirectCopy = std::function<void(void* to, const void* from, std::size_t bytes)>;

/// Calls work(share) for each rank, and throws what the first of them throws. Data moves only when
/// some rank waits, so a buffer that is used too early shows.
void on_thread_ranks(int count, const std::function<void(const RankShare&)>& work,
                     const DirectCopy& direct = nullptr);

}  // namespace mzles
