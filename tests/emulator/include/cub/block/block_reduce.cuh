// CUB's reduction over a block. As in CUB, only thread 0 gets the result: the others get NaN.
// Only it waits, since CUB promises the others no barrier.
#pragma once

#include <cuda_runtime.h>

#include <array>
#include <cstring>

namespace cub {

template <class T, int Threads>
class BlockReduce {
 public:
  using TempStorage = std::array<T, Threads>;

  explicit BlockReduce(TempStorage& shared) : shared_(shared) {}

  template <class Combine>
  // NOLINTNEXTLINE(readability-identifier-naming)
  [[gnu::no_sanitize_address]] T Reduce(T value, Combine combine) {
    shared_[threadIdx.x] = value;
    if (threadIdx.x > 0) {
      emulator::arrive_at_barrier();
      std::memset(&value, 0xff, sizeof(value));
      return value;
    }
    __syncthreads();
    for (std::size_t thread = 1; thread < Threads; ++thread) {
      value = combine(value, shared_[thread]);
    }
    return value;
  }

 private:
  TempStorage& shared_;
};

}  // namespace cub
