// CUB's reduction over a warp. As in CUB, only the first thread gets the result: the others get
// NaN. Stricter than CUB, it wants all warps of the block to take part.
#pragma once

#include <cuda_runtime.h>

#include <limits>

namespace cub {

template <class T>
class WarpReduce {
 public:
  struct TempStorage {};

  explicit WarpReduce(TempStorage& /*shared*/) {}

  template <class Combine>
  // NOLINTNEXTLINE(readability-identifier-naming)
  [[gnu::no_sanitize_thread, gnu::noinline]] T Reduce(T value, Combine combine) {
    const bool is_first = threadIdx.x % 32 == 0;
    T* values = in_flight[emulator::meet_in_warp(is_first) % most_in_flight] + threadIdx.x;
    if (!is_first) {
      *values = value;
      return std::numeric_limits<T>::quiet_NaN();
    }
    for (std::size_t thread = 1; thread < 32; ++thread) {
      value = combine(value, values[thread]);
    }
    return value;
  }

 private:
  /// The other threads run ahead, as far as the next barrier.
  static constexpr unsigned most_in_flight = 16;
  static inline T in_flight[most_in_flight][1024];  // NOLINT(modernize-avoid-c-arrays)
};

}  // namespace cub
