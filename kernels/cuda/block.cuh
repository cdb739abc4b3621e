// What the threads of a block do together: they share out work and memory, and form totals.
#pragma once

#include <cub/warp/warp_reduce.cuh>

#include "kernels/core/complex.hpp"
#include "kernels/core/totals.hpp"
#include "kernels/cuda/runtime.cuh"

/// For code that only a GPU's threads run.
#ifdef __CUDACC__
#define MZLES_DEVICE __device__ __forceinline__
#else
#define MZLES_DEVICE MZLES_KERNEL
#endif

namespace mzles::cuda {

inline constexpr int warp_size = 32;

/// As a kernel's bound, this limits a thread to 168 registers, so that 12 warps fit on a processor.
inline constexpr int most_threads = 12 * warp_size;

/// A block's share of the work of a group, which is usually a member or a slab.
struct Part {
  Index group;
  int number;
  int count;
};

MZLES_DEVICE int thread_number() {
  return static_cast<int>(threadIdx.x);
}

MZLES_DEVICE int thread_count() {
  return static_cast<int>(blockDim.x);
}

/// Calls visit(i) for each i < count. Neighbouring threads take neighbouring i.
template <int Unrolled = 1, class Visit>
MZLES_DEVICE void share_out(int count, const Visit& visit) {
#pragma unroll Unrolled
  for (int i = thread_number(); i < count; i += thread_count()) {
    visit(i);
  }
}

/// A block's shared memory: a Notes, and then the room that its launch asks for.
extern __shared__ Complex<double> block_memory[];  // NOLINT(modernize-avoid-c-arrays)

/// It fills whole rows of banks, so the room starts with the first bank.
inline constexpr std::size_t notes_bytes = 896;

struct Notes {
  std::array<Sums<max_sums>, most_threads / warp_size> of_warps;
  std::array<cub::WarpReduce<double>::TempStorage, most_threads / warp_size> for_cub;
  bool is_last;
};
static_assert(sizeof(Notes) <= notes_bytes);

MZLES_DEVICE Notes& notes() {
  void* first = block_memory;
  return *static_cast<Notes*>(first);
}

template <class T>
MZLES_DEVICE T* room() {
  constexpr std::size_t first = notes_bytes / sizeof(Complex<double>);
  return reinterpret_cast<T*>(block_memory + first);
}

/// Only the warp's first thread gets it. As one function for all kernels, it builds much faster.
template <class Combine>
__device__ __attribute__((noinline)) double warp_total(double own) {
  return cub::WarpReduce<double>(notes().for_cub[thread_number() / warp_size])
      .Reduce(own, Combine{});
}

/// Combines the threads' values in a fixed order. All threads call it, and all get the total.
template <class Combine, std::size_t Count>
MZLES_DEVICE Sums<Count> block_total(const Sums<Count>& own) {
  static_assert(Count <= max_sums);
  const int warp = thread_number() / warp_size;
  for (std::size_t i = 0; i < Count; ++i) {
    const double of_warp = warp_total<Combine>(own[i]);
    if (thread_number() % warp_size == 0) {
      notes().of_warps[warp][i] = of_warp;
    }
  }
  __syncthreads();
  Sums<Count> total{};
#pragma unroll 1
  for (int other = 0; other < thread_count() / warp_size; ++other) {
    for (std::size_t i = 0; i < Count; ++i) {
      total[i] = Combine{}(total[i], notes().of_warps[other][i]);
    }
  }
  __syncthreads();
  return total;
}

/// Gathers `Count` totals for each group, in one kernel. Each block leaves its own, and the one
/// that finishes last combines them in a fixed order, so the bits do not depend on which that is.
template <class Combine, std::size_t Count>
struct Totals {
  double* results;
  double* partials;
  unsigned* arrivals;  // of each group's blocks; the last one sets it back to 0
  Sums<Count> own = {};

  template <class Terms>
  MZLES_DEVICE void add(const Terms& terms) {
    take_in<Combine>(own, terms());
  }

  /// All threads call it, once they have added their terms.
  MZLES_DEVICE void deliver(const Part& part) {
    own = block_total<Combine>(own);
    if (part.count > 1) {
      double* of_group = partials + part.group * part.count * Count;
      if (!arrives_last(part, of_group)) {
        return;
      }
      own = {};
      share_out(part.count, [&](int number) {
        for (std::size_t i = 0; i < Count; ++i) {
          // past this processor's cache, which may hold an older copy
          own[i] = Combine{}(own[i], __ldcg(of_group + i * part.count + number));
        }
      });
      own = block_total<Combine>(own);
    }
    for (std::size_t i = 0; i < Count && thread_number() == 0; ++i) {
      results[part.group * Count + i] = own[i];
    }
  }

 private:
  MZLES_DEVICE bool arrives_last(const Part& part, double* of_group) const {
    if (thread_number() == 0) {
      for (std::size_t i = 0; i < Count; ++i) {
        of_group[i * part.count + part.number] = own[i];
      }
      const auto last = static_cast<unsigned>(part.count - 1);
      __threadfence();
      notes().is_last = atomicInc(arrivals + part.group, last) == last;
      __threadfence();
    }
    __syncthreads();
    return notes().is_last;
  }
};

/// Takes the place of Totals where none are wanted.
struct NoTotals {
  template <class Terms>
  MZLES_DEVICE void add(const Terms& terms) const {
    terms();
  }
  MZLES_DEVICE void deliver(const Part& /*part*/) const {}
};

}  // namespace mzles::cuda
