// The two kernels that every functor runs in, and the one place where they are launched.
//
// Work comes in groups, usually one a member. A body has count(group) and body(group, item), and
// neighbouring threads take neighbouring items.
#pragma once

#include <algorithm>
#include <cub/block/block_reduce.cuh>

#include "kernels/core/convolve.hpp"
#include "kernels/cuda/runtime.cuh"

namespace mzles::cuda {

inline constexpr int block_size = 256;

/// Enough blocks to fill a GPU. The number never depends on the batch, so neither do the bits.
inline constexpr Index most_blocks_a_group = 1024;

template <class... Arguments>
cudaError_t try_launch(cudaStream_t stream, Index blocks, void (*kernel)(Arguments...),
                       std::type_identity_t<Arguments>... arguments) {
  cudaLaunchConfig_t config{};
  config.gridDim = dim3(static_cast<unsigned>(blocks));
  config.blockDim = dim3(block_size);
  config.stream = stream;
  return cudaLaunchKernelEx(&config, kernel, arguments...);
}

template <class... Arguments>
void launch(cudaStream_t stream, Index blocks, void (*kernel)(Arguments...),
            std::type_identity_t<Arguments>... arguments) {
  check(try_launch(stream, blocks, kernel, arguments...), "launch a kernel");
}

// Without the 1 in the bounds, ptxas spills a few registers to fit more blocks on a processor.
template <class Body>
__global__ void __launch_bounds__(block_size, 1) each_item(Body body, Index groups, Index items) {
  const Index index = Index{blockIdx.x} * block_size + threadIdx.x;
  if (index < groups * items) {
    body(index / items, index % items);
  }
}

/// Each block combines its share of a group's items in a fixed order, with no atomics.
template <class Body, class Total, class Combine>
__global__ void __launch_bounds__(block_size, 1)
    combine_items(Body body, Index blocks_a_group, Total* totals) {
  using BlockReduce = cub::BlockReduce<Total, block_size>;
  __shared__ typename BlockReduce::TempStorage shared;
  const Index group = blockIdx.x / blocks_a_group;
  const Index count = body.count(group);
  Total total{};
  for (Index item = blockIdx.x % blocks_a_group * block_size + threadIdx.x; item < count;
       item += blocks_a_group * block_size) {
    total = Combine{}(total, body(group, item));
  }
  total = BlockReduce(shared).Reduce(total, Combine{});
  if (threadIdx.x == 0) {
    totals[blockIdx.x] = total;
  }
}

struct Add {
  template <std::size_t Count>
  MZLES_KERNEL Sums<Count> operator()(Sums<Count> a, const Sums<Count>& b) const {
    for (std::size_t i = 0; i < Count; ++i) {
      a[i] += b[i];
    }
    return a;
  }
};

struct Largest {
  MZLES_KERNEL double operator()(double a, double b) const { return peak_with(a, b); }
};

/// A body whose groups are all of one size.
struct EqualGroups {
  Index items;

  MZLES_KERNEL Index count(Index /*group*/) const { return items; }
};

template <class Total>
struct PartialTotals : EqualGroups {
  const Total* partials;

  MZLES_KERNEL Total operator()(Index group, Index item) const {
    return partials[group * items + item];
  }
};

template <class Body>
void for_each_item(cudaStream_t stream, Index groups, const Body& body) {
  launch(stream, divide_up(groups * body.items, block_size), each_item<Body>, body, groups,
         body.items);
}

inline Index blocks_to_combine(Index items) {
  return std::min(divide_up(items, block_size), most_blocks_a_group);
}

/// totals[group] = the combination of the group's items. `room` holds a Total for each block.
template <class Combine, class Body, class Total>
void combine_groups(cudaStream_t stream, Index groups, const Body& body, void* room,
                    Total* totals) {
  const Index blocks = blocks_to_combine(body.items);
  Total* partials = blocks > 1 ? static_cast<Total*>(room) : totals;
  launch(stream, groups * blocks, combine_items<Body, Total, Combine>, body, blocks, partials);
  if (blocks > 1) {
    launch(stream, groups, combine_items<PartialTotals<Total>, Total, Combine>,
           {{blocks}, partials}, 1, totals);
  }
}

}  // namespace mzles::cuda
