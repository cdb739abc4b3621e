// CUB's reduction over a block. As in CUB, only thread 0 gets the result: the others get NaN.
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
  T Reduce(T value, Combine combine) {  // NOLINT(readability-identifier-naming)
    shared_[threadIdx.x] = value;
    __syncthreads();
    if (threadIdx.x > 0) {
      std::memset(&value, 0xff, sizeof(value));
      return value;
    }
    for (std::size_t thread = 1; thread < Threads; ++thread) {
      value = combine(value, shared_[thread]);
    }
    return value;
  }

 private:
  TempStorage& shared_;
};

}  // namespace cub
