#include "kernels/cpu/threads.hpp"

#include <omp.h>

namespace mzles::cpu {

int default_threads() {
  return omp_get_max_threads();
}

void share_out(int threads, Index items, Index packs, Callback<void(Index, int)> work) {
  constexpr Index worth_sharing = 2048;
  if (threads == 1 || items == 1 || items * packs < worth_sharing) {
    for (Index item = 0; item < items; ++item) {
      work(item, 0);
    }
    return;
  }
  // Runs of neighbouring items keep prefetches useful. Many runs even out a core that is slowed.
  const Index run = divide_up(items, Index{8} * threads);
#pragma omp parallel for num_threads(threads) schedule(dynamic, run)
  for (Index item = 0; item < items; ++item) {
    work(item, omp_get_thread_num());
  }
}

}  // namespace mzles::cpu
