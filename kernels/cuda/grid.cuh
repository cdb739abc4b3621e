// A convolution's grid on the GPU: the fused kernels, or cuFFT where it is wanted or a line is too
// long for shared memory.
#pragma once

#include <memory>
#include <stdexcept>
#include <utility>

#include "kernels/cuda/cufft_grid.cuh"
#include "kernels/cuda/line_moves.cuh"
#include "kernels/cuda/shared_grid.cuh"
#include "kernels/cuda/traffic.cuh"

namespace mzles::cuda {

template <class Real, bool IsLine, bool SpansRanks>
class Grid {
 public:
  using Operand = cuda::Operand;
  using Kept = Operand;

  Grid(Context& context, const GridShape& shape) : context_(&context), shape_(shape) {
    if (context.share().is_shared()) {
      if (!SpansRanks) {
        throw std::logic_error("ranks cannot share this flow's grid");
      }
      shape_.all_planes =
          std::exchange(shape_.points[0], context.share().most_planes(shape.points[0]));
    }
    if (context.fuses(FusedGrid<Real>::least_room(shape_))) {
      fused_ = std::make_unique<FusedGrid<Real>>(context, shape_);
    } else {
      cufft_ = std::make_unique<CufftGrid<Real>>(context, shape_);
    }
  }

  /// Each move takes the whole batch.
  template <class Sequence>
  void run(const Sequence& sequence) const {
    if constexpr (SpansRanks) {
      if (shape_.is_part()) {
        cufft_ ? sequence(shared(*cufft_)) : sequence(shared(*fused_));
        return;
      }
    }
    sequence(CountedMoves<Real>{shape_.points, context_->members() * shape_.layers, !cufft_,
                                &context_->traffic()});
    if (cufft_) {
      sequence(*cufft_);
    } else if constexpr (IsLine) {
      sequence(LineMoves<Real>(*fused_));
    } else {
      sequence(*fused_);
    }
  }

  /// The point at each place of a line along that axis.
  std::vector<Index> order_along(int axis) const {
    std::vector<Index> order(shape_.points.at(axis) / (axis == 2 ? 2 : 1));
    for (Index place = 0; place < std::ssize(order); ++place) {
      order[place] = fused_ ? fused_->point_at(axis, place) : place;
    }
    return axis == 2 ? unpaired(order) : order;
  }

  Operand operand(const FieldSet& fields) { return place(fields, context_->grid_area(areas_++)); }

  /// A block reads all inputs at its points before it writes, so a product can work in place.
  Operand operand_replacing(const Operand& spent, const FieldSet& fields) {
    return place(fields, spent.area);
  }

  /// The fused kernels take a kept input along z again, which moves a quarter of the bytes that its
  /// grid values would. Only what a product chooses to keep is written out, as pairs of points.
  Kept kept_part(const Operand& inputs, int fields, bool is_chosen) {
    return fused_ && is_chosen ? operand({fields, {0, 0, shape_.points[2] / 2 - 1}}) : inputs;
  }

  /// Other convolutions leave it alone.
  Operand lasting_operand(const FieldSet& fields) { return place(fields, context_->block()); }
  static Kept lasting_part(const Operand& operand) { return operand; }

 private:
  template <class Planes>
  SharedGrid<Real, Planes> shared(const Planes& planes) const {
    return {*context_, shape_.all_points(), planes};
  }

  Operand place(const FieldSet& fields, Block& block) {
    return place(fields, std::make_shared<Area>(Area{&block}));
  }

  Operand place(const FieldSet& fields, const std::shared_ptr<Area>& area) {
    Operand operand = fused_ ? fused_->place(fields, area) : cufft_->place(fields, area);
    if (shape_.is_part()) {
      operand.along_x = plan_shared_rows<Real>(*context_, shape_.all_points(), fields);
    }
    return operand;
  }

  Context* context_;
  GridShape shape_;
  std::unique_ptr<FusedGrid<Real>> fused_;
  std::unique_ptr<CufftGrid<Real>> cufft_;
  std::size_t areas_ = 0;
};

}  // namespace mzles::cuda
