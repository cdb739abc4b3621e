// Sums over shells of |k|. A list of each shell's modes lets one block sum it in a fixed order.
#pragma once

#include <numeric>
#include <vector>

#include "kernels/cuda/transfer.cuh"

namespace mzles::cuda {

/// A group is one shell of one member.
template <class Modes>
struct OverShells {
  Modes modes;
  Index shells;
  const Index* list;  // where each shell starts in the list, then the offsets of the modes

  MZLES_KERNEL Index count(Index group) const {
    return list[group % shells + 1] - list[group % shells];
  }
  MZLES_KERNEL auto operator()(Index group, Index item) const {
    return modes(group / shells, list[list[group % shells] + item]);
  }
};

class Shells {
 public:
  Shells() = default;
  explicit Shells(Context& context)
      : context_(&context),
        count_(context.geometry().shell_count()),
        rows_(context.share().rows(context.geometry().resolved().y)),
        list_(context.buffer<Index>(count_ + 1 + count_in(context.geometry().resolved(), rows_))) {}

  void upload() const {
    const Geometry& geometry = context_->geometry();
    const Band band = geometry.resolved();
    const auto shell_at = [&](Index offset) {
      const Mode<double> mode(geometry.spacing, {0, 1}, band, rows_, offset, geometry.share);
      return geometry.shell(mode.k);
    };
    Transfer<Index> transfer(*context_, list_, list_.size());
    transfer.upload_part(0, list_.size(), [&](Index* list) {
      std::fill_n(list, count_ + 1, 0);
      list[0] = count_ + 1;
      for (Index offset = 0; offset < count_in(band, rows_); ++offset) {
        ++list[shell_at(offset) + 1];
      }
      std::partial_sum(list, list + count_ + 1, list);
      std::vector<Index> next(list, list + count_);
      for (Index offset = 0; offset < count_in(band, rows_); ++offset) {
        list[next[static_cast<std::size_t>(shell_at(offset))]++] = offset;
      }
    });
    check(cudaStreamSynchronize(context_->stream()), "upload the shells");
  }

  template <class Modes, class Total>
  void sum(const Modes& modes, Total* sums) const {
    const Index largest = 4 * divide_up(modes.items, count_);  // roughly
    context_->for_each_block(
        context_->members() * count_, Blocks::for_items(largest, 1),
        over_items(OverShells<Modes>{modes, count_, list_.data()}, context_->totals(sums)));
    context_->add_over_ranks(sums, count_);
  }

 private:
  Context* context_ = nullptr;
  Index count_ = 0;
  Index rows_ = 0;
  Buffer<Index> list_;
};

}  // namespace mzles::cuda
