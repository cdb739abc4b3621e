#include "kernels/cpu/threads.hpp"

#include <omp.h>

#include <algorithm>
#include <array>
#include <atomic>

namespace mzles::cpu {

int default_threads() {
  return omp_get_max_threads();
}

int usable_cores() {
  return omp_get_num_procs();
}

void share_out(int threads, Index items, Index packs, Callback<void(Index, int)> work) {
  constexpr Index worth_sharing = 2048;
  if (threads == 1 || items == 1 || items * packs < worth_sharing) {
    for (Index item = 0; item < items; ++item) {
      work(item, 0);
    }
    return;
  }
  // Each thread starts on the same items in every call, which keeps them in its cache. When it has
  // done them it helps the others, which evens out a core that is slowed.
  struct alignas(128) Counter {
    Index taken;
  };
  constexpr int most_ranges = 256;
  std::array<Counter, most_ranges> counters;
  const Index ranges = std::min(threads, most_ranges);
  const Index run = divide_up(items, 16 * ranges);
  for (Index range = 0; range < ranges; ++range) {
    counters[range].taken = items * range / ranges;
  }
#pragma omp parallel num_threads(threads)
  for (Index turn = 0, thread = omp_get_thread_num(); turn < ranges; ++turn) {
    const Index range = (thread + turn) % ranges;
    const Index end = items * (range + 1) / ranges;
    const std::atomic_ref taken(counters[range].taken);
    for (Index first = taken.fetch_add(run); first < end; first = taken.fetch_add(run)) {
      for (Index item = first; item < std::min(first + run, end); ++item) {
        work(item, static_cast<int>(thread));
      }
    }
  }
}

}  // namespace mzles::cpu
