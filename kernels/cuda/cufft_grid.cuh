// The moves of a convolution through cuFFT. Only the planes of nz that the band reaches go through
// x and y, in one batched call, and a second call does z.
//
// All of them are complex transforms. cuFFT may take two real lines through one, and a member that
// has blown up would then spoil its neighbour.
#pragma once

#include <cstddef>
#include <memory>

#include "kernels/cuda/context.cuh"
#include "kernels/cuda/cufft_bodies.cuh"

namespace mzles::cuda {

template <class Real>
class CufftGrid {
 public:
  CufftGrid(Context& context, const GridShape& shape)
      : context_(&context),
        sizes_{shape.points, context.members() * shape.layers},
        shape_(shape),
        turns_(context.table(RealFold<Real>::turns_for(shape.points[2]))) {
    context.reserve_totals(sizes_.slabs, Blocks::for_items(sizes_.plane() * sizes_.half()));
  }

  /// An area's size is in fields.
  Operand place(const FieldSet& fields, const std::shared_ptr<Area>& area) {
    const Sizes sizes = sizes_;
    const Index lines = sizes.lines(fields.count);
    area->size = std::max<Index>(area->size, fields.count);
    area->block->grow_to(bytes_of<Complex<Real>>(lines * sizes.half()));
    context_->padded().grow_to(bytes_of<Complex<Real>>(lines * fields.band.count_z()));

    Operand operand{fields, area};
    if (const Index across = across_z(); across > 1) {
      std::vector<long long> points{across / sizes.points[1], sizes.points[1]};
      std::erase(points, 1);
      const Index planes = fields.band.count_z() * lines / across;
      const Transform::Strides dense{1, across};
      operand.across_z = context_->request_transform(
          [=] { return Transform::Shape{complex_type<Real>, points, planes, dense, dense}; });
    }
    if (sizes.half() > 1) {
      operand.along_z = context_->request_transform([=] {
        const Transform::Strides strides = sizes.strides(area->size, sizes.half());
        return Transform::Shape{complex_type<Real>, {sizes.half()}, lines, strides, strides};
      });
    }
    return operand;
  }

  /// An operand's grid values stay where they are.
  template <int Count>
  void keep(const Operand& /*operand*/, const Operand& /*kept*/) const {}

  template <class Load>
  const CufftGrid& lift(const Operand& operand, const Load& load) const {
    const Band& band = operand.fields.band;
    for_each_item(context_->stream(), sizes_.slabs,
                  Pad<Real, Load>{{sizes_.plane() * band.count_z()},
                                  padded(operand),
                                  band,
                                  context_->geometry().spacing,
                                  shape_.layers,
                                  {},
                                  load});
    planes_to_grid(operand);
    return *this;
  }

  template <class Relay>
  const CufftGrid& relay(const Operand& operand, const Relay& turn) const {
    return lift(operand, from_grid(operand, turn));
  }

  template <class Store, class Total>
  void lower(const Operand& operand, const Store& store, Total sums) const {
    const auto body = over_modes<Real>(operand.fields.band, context_->geometry(),
                                       from_grid(operand, store), shape_.layers);
    context_->total_items(sizes_.slabs, body, sums);
  }

  template <int Keeps, int Reuses, bool IsChosen = false, class Product, class Peaks>
  const CufftGrid& multiply(const Product& product, const Operand& first, const Operand& kept,
                            const Operand& out, Peaks peaks) const {
    const Multiply<Real, Product, Reuses, !std::is_null_pointer_v<Peaks>> body{
        {sizes_.plane() * sizes_.half()}, product,   sizes_.plane(), shape_.layers, pairs(first),
        pairs(Reuses > 0 ? kept : first), pairs(out)};
    context_->total_items(sizes_.slabs, body, peaks);
    return *this;
  }

  void spread(const Operand& operand, const PointValues<Real>& to) const {
    for_each_item(context_->stream(), sizes_.slabs,
                  SpreadPairs<Real>{{sizes_.plane() * sizes_.half()},
                                    sizes_.plane(),
                                    sizes_.points[1],
                                    pairs(operand),
                                    to});
  }

  // What SharedGrid builds on

  Stack<Real> stack(const Operand& operand) const { return padded(operand).stack; }

  void planes_to_grid(const Operand& operand) const {
    transform_across_z(operand, CUFFT_INVERSE);
    fold<true>(operand, stack(operand), pairs(operand));
    transform_along_z(operand, CUFFT_INVERSE);
  }

  void planes_to_modes(const Operand& operand) const {
    transform_along_z(operand, CUFFT_FORWARD);
    fold<false>(operand, pairs(operand), stack(operand));
    transform_across_z(operand, CUFFT_FORWARD);
  }

 private:
  /// The points of one transform in x and y.
  Index across_z() const { return shape_.is_part() ? sizes_.points[1] : sizes_.plane(); }

  /// Stacks are ordered (z, field, slab, x, y): the planes that a band reaches then lie side by
  /// side. In one dimension the order is (field, slab, z).
  struct Sizes {
    Extents points;
    Index slabs;

    Index plane() const { return points[0] * points[1]; }
    Index half() const { return points[2] / 2; }
    Index lines(Index fields) const { return fields * slabs * plane(); }

    /// Of the lines along z, in a stack of so many fields.
    Transform::Strides strides(Index fields, Index length) const {
      return plane() == 1 ? Transform::Strides{1, length} : Transform::Strides{lines(fields), 1};
    }

    Stack<Real> stack(const Block& block, Index fields, Index length) const {
      const auto [point, line] = strides(fields, length);
      return {Buffer<Complex<Real>>(block).data(), point, line * plane(), line * plane() * slabs};
    }
  };

  Stack<Real> pairs(const Operand& operand) const {
    return sizes_.stack(*operand.area->block, operand.area->size, sizes_.half());
  }

  Padded<Real> padded(const Operand& operand) const {
    return {sizes_.stack(context_->padded(), operand.fields.count, operand.fields.band.count_z()),
            sizes_.points, sizes_.points[1]};
  }

  void transform_across_z(const Operand& operand, int direction) const {
    if (across_z() > 1) {
      context_->transform(operand.across_z).run(padded(operand).stack.data, direction);
    }
  }

  void transform_along_z(const Operand& operand, int direction) const {
    if (sizes_.half() > 1) {
      context_->transform(operand.along_z).run(pairs(operand).data, direction);
    }
  }

  template <bool ToPairs>
  void fold(const Operand& operand, const Stack<Real>& from, const Stack<Real>& to) const {
    const auto lines = RealFold<Real>::of(shape_.all_points(), turns_);
    const Index items = sizes_.plane() * lines.couples() * operand.fields.count;
    for_each_item(
        context_->stream(), sizes_.slabs,
        FoldLines<Real, ToPairs>{{items}, lines, sizes_.plane(), operand.fields.band.z, from, to});
  }

  /// Transforms a product's outputs back, and gives the functor that hands them to `functor`.
  template <class Functor>
  WithOutputs<Real, Functor> from_grid(const Operand& operand, const Functor& functor) const {
    planes_to_modes(operand);
    return {padded(operand), functor};
  }

  Context* context_;
  Sizes sizes_;
  GridShape shape_;
  Buffer<Complex<Real>> turns_;
};

}  // namespace mzles::cuda
