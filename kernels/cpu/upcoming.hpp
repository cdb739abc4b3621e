// Fetching ahead. A core stalls on packs that it asks of memory in a burst, and much less on those
// that it asks for one by one between its butterflies.
#pragma once

#include <cstdint>

#include "kernels/cpu/simd.hpp"

namespace mzles::cpu {

/// Packs that are needed soon. It fits two registers: passed through memory, it would stall each
/// call.
struct Upcoming {
  const char* next = nullptr;
  std::int32_t stride_bytes = 0;
  std::int32_t count = 0;

  /// Splits off the first `packs`, or as many as are left.
  MZLES_KERNEL Upcoming take(Index packs) {
    const Upcoming first{next, stride_bytes,
                         static_cast<std::int32_t>(smaller<Index>(packs, count))};
    next += Index{stride_bytes} * first.count;
    count -= first.count;
    return first;
  }
};

template <class V>
Upcoming upcoming(const Complex<V>* first, Index stride, Index count) {
  return {reinterpret_cast<const char*>(first),
          static_cast<std::int32_t>(stride * Index{sizeof(*first)}),
          static_cast<std::int32_t>(count)};
}

/// Into the second level of the cache.
template <class Real>
MZLES_KERNEL void fetch_pack(const void* pack) {
  for (std::size_t byte = 0; byte < sizeof(Pack<Real>); byte += cache_line) {
    __builtin_prefetch(static_cast<const char*>(pack) + byte, 0, 2);
  }
}

/// Spreads the fetches evenly over a pass through `points` packs.
template <class Real>
class Fetcher {
 public:
  MZLES_KERNEL Fetcher(Upcoming ahead, Index points) : ahead_(ahead), points_(points) {}

  /// Before the work on so many of them.
  MZLES_KERNEL void keep_pace(int points) {
    for (due_ += Index{ahead_.count} * points; due_ > 0; due_ -= points_) {
      fetch_pack<Real>(ahead_.next);
      ahead_.next += ahead_.stride_bytes;
    }
  }

 private:
  Upcoming ahead_;
  Index points_;
  Index due_ = 0;  // packs, times points
};

}  // namespace mzles::cpu
