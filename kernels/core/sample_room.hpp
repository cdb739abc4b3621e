// Where the device leaves the numbers of a statistic.
#pragma once

#include "kernels/core/totals.hpp"

namespace mzles {

struct SampleRoom {
  double* data;
  Index member_size;

  MZLES_KERNEL double& at(Index member, Index i) const { return data[member * member_size + i]; }
  MZLES_KERNEL SampleRoom from(Index first) const { return {data + first, member_size}; }
};

struct ClearRoom {
  SampleRoom room;

  MZLES_KERNEL void operator()(Index member, Index i) const { room.at(member, i) = 0; }
};

/// From sums[member][layer][term] to room[term][layer].
template <std::size_t Count>
struct TakeSums {
  const Sums<Count>* sums;
  Index layers;
  SampleRoom room;

  MZLES_KERNEL void operator()(Index member, Index i) const {
    room.at(member, i) = sums[member * layers + i % layers][i / layers];
  }
};

}  // namespace mzles
