// The two kernels that all work runs in, and the one place where they are launched.
//
// Work comes in groups, usually one a member. each_item gives a thread one item of a group, as
// body(group, item). each_block gives a block a part of a group, as body(part).
#pragma once

#include <algorithm>

#include "kernels/cuda/block.cuh"

namespace mzles::cuda {

inline constexpr int block_size = 128;

struct Launch {
  Index blocks;
  int threads = block_size;
  std::size_t shared_bytes = 0;
};

cudaLaunchConfig_t config_of(const Launch& shape, cudaStream_t stream);

template <class... Arguments>
cudaError_t try_launch(cudaStream_t stream, const Launch& shape, void (*kernel)(Arguments...),
                       const std::type_identity_t<Arguments>&... arguments) {
  const cudaLaunchConfig_t config = config_of(shape, stream);
  return cudaLaunchKernelEx(&config, kernel, arguments...);
}

template <class... Arguments>
void launch(cudaStream_t stream, const Launch& shape, void (*kernel)(Arguments...),
            const std::type_identity_t<Arguments>&... arguments) {
  check(try_launch(stream, shape, kernel, arguments...), "launch a kernel");
}

// Without the 1 in the bounds, ptxas spills a few registers to fit more blocks on a processor.
template <class Body>
__global__ void __launch_bounds__(most_threads, 1) each_item(Body body, Index groups, Index items) {
  const Index index = Index{blockIdx.x} * block_size + threadIdx.x;
  if (index < groups * items) {
    body(index / items, index % items);
  }
}

template <class Body>
__global__ void __launch_bounds__(most_threads, 1) each_block(Body body, unsigned parts) {
  body(Part{blockIdx.x / parts, static_cast<int>(blockIdx.x % parts), static_cast<int>(parts)});
}

/// The blocks that a group takes. They never depend on the batch, so neither do the bits.
struct Blocks {
  Index parts;
  int threads;
  std::size_t room_bytes = 0;

  /// A thread for each item, as long as that takes no more blocks than fill a GPU.
  static Blocks for_items(Index items, Index most_parts = 1024) {
    const Index warps = std::clamp<Index>(divide_up(items, warp_size), 1, 4);
    return {std::clamp<Index>(divide_up(items, warps * warp_size), 1, most_parts),
            static_cast<int>(warps == 3 ? 4 : warps) * warp_size};
  }
};

/// A body whose groups are all of one size.
struct EqualGroups {
  Index items;

  MZLES_KERNEL Index count(Index /*group*/) const { return items; }
};

template <class Body>
void for_each_item(cudaStream_t stream, Index groups, const Body& body) {
  if (body.items > 0) {  // a rank may have no modes of a narrow band
    launch(stream, {divide_up(groups * body.items, block_size)}, each_item<Body>, body, groups,
           body.items);
  }
}

/// Takes a block through its part of a group's items, and adds what they give to the totals.
template <class Items, class Totals>
struct OverItems {
  Items items;
  Totals totals;

  MZLES_DEVICE void operator()(const Part& part) const {
    Totals own = totals;
    const Index count = items.count(part.group);
#pragma unroll 1
    for (Index item = Index{part.number} * thread_count() + thread_number(); item < count;
         item += Index{part.count} * thread_count()) {
      own.add([&] { return items(part.group, item); });
    }
    own.deliver(part);
  }
};

template <class Items, class Totals = NoTotals>
OverItems<Items, Totals> over_items(const Items& items, const Totals& totals = {}) {
  return {items, totals};
}

/// Two bodies in one block. The second sees what the first has written.
template <class First, class Second>
struct InTurn {
  First first;
  Second second;

  MZLES_DEVICE void operator()(const Part& part) const {
    first(part);
    __syncthreads();
    second(part);
  }
};

/// Tells the compiler that a group has one block, which spares the code that joins several.
template <class Body>
struct WholeGroup {
  Body body;

  MZLES_DEVICE void operator()(const Part& part) const { body({part.group, 0, 1}); }
};

}  // namespace mzles::cuda
