// The moves of a convolution by the fused kernels: along x with the functor over modes, along y,
// and along z with the product. Lines outside the band are left out, and the grid exists only in
// shared memory.
#pragma once

#include "kernels/cuda/context.cuh"
#include "kernels/cuda/fused_bodies.cuh"

namespace mzles::cuda {

template <class Real>
class FusedGrid {
 public:
  /// For one line of each field.
  static std::size_t least_room(const GridShape& shape) {
    const auto [x, y, z] = shape.points;
    return tile_bytes<Real>(
        std::max({shape.is_part() ? 0 : shape.fields * x, y, shape.fields * z / 2}));
  }

  FusedGrid(Context& context, const GridShape& shape)
      : context_(&context),
        shape_(shape),
        x_(context, shape.is_part() ? 1 : shape.points[0]),
        y_(context, shape.points[1]),
        z_(context, shape.points[2] / 2),
        turns_(context.table(RealFold<Real>::turns_for(shape.points[2]))) {
    context.reserve_totals(slabs(), z_blocks(shape.fields), 1);
  }

  /// An area's size is in planes a slab.
  Operand place(const FieldSet& fields, const std::shared_ptr<Area>& area) {
    area->size = std::max(area->size, fields.count * fields.band.count_z());
    area->block->grow_to(bytes_of<Complex<Real>>(slabs() * area->size * plane()));
    context_->reserve_totals(slabs(), x_blocks(fields));
    return {fields, area};
  }

  template <class Load>
  const FusedGrid& lift(const Operand& operand, const Load& load) const {
    along_x<Move::lift, loaded_count<Real, Load>>(operand, load, NoTotals{});
    along_y<true>(operand);
    return *this;
  }

  template <class Relay>
  const FusedGrid& relay(const Operand& operand, const Relay& turn) const {
    along_y<false>(operand);
    along_x<Move::relay, Relay::inputs>(operand, turn, NoTotals{});
    along_y<true>(operand);
    return *this;
  }

  template <class Store, class Total>
  void lower(const Operand& operand, const Store& store, Total sums) const {
    along_y<false>(operand);
    along_x<Move::lower, Store::inputs>(operand, store, context_->totals(sums));
  }

  template <int Keeps, int Reuses, bool IsChosen = false, class Product, class Peaks>
  const FusedGrid& multiply(const Product& product, const Operand& first, const Operand& kept,
                            const Operand& out, Peaks peaks) const {
    const auto body = along_z<Reuses, IsChosen>(product, first, kept, out, peaks);
    context_->for_each_block(slabs(), z_blocks(body.fields), body);
    return *this;
  }

  /// It stays in its stack.
  template <int Count>
  void keep(const Operand& /*operand*/, const Operand& /*kept*/) const {}

  void spread(const Operand& operand, const PointValues<Real>& to) const {
    context_->for_each_block(
        slabs(), z_blocks(1),
        SpreadAlongZ<Real>{z_tile(1), z_.passes(), RealFold<Real>::of(shape_.all_points(), turns_),
                           plane(), shape_.points[1], real_lines(operand), to});
  }

  /// Along z, a place and a point are pairs.
  Index point_at(int axis, Index place) const {
    return (axis == 0 ? x_ : axis == 1 ? y_ : z_).point_at(place);
  }

  // What SharedGrid and LineMoves build on

  void planes_to_grid(const Operand& operand) const { along_y<true>(operand); }
  void planes_to_modes(const Operand& operand) const { along_y<false>(operand); }

  const Context& context() const { return *context_; }
  const GridShape& shape() const { return shape_; }
  /// While the grid is planned, all members are live.
  Index slabs() const { return context_->live_members() * shape_.layers; }

  /// Ordered (slab, field, nz, x, y).
  Stack<Real> stack(const Operand& operand) const {
    if (!operand.area) {
      return {};
    }
    return {Buffer<Complex<Real>>(*operand.area->block).data(), plane(),
            operand.area->size * plane(), operand.fields.band.count_z() * plane()};
  }

  Blocks z_blocks(int fields) const { return blocks_for<Real>(z_tile(fields), fields, plane()); }

  template <int Reuses, bool IsChosen, class Product, class Peaks>
  auto along_z(const Product& product, const Operand& first, const Operand& kept,
               const Operand& out, Peaks peaks) const {
    using Body = AlongZ<Real, Product, Reuses, IsChosen, decltype(context_->totals(peaks))>;
    return Body{z_tile(Body::fields),
                z_.passes(),
                RealFold<Real>::of(shape_.all_points(), turns_),
                plane(),
                shape_.layers,
                real_lines(first),
                real_lines(kept),
                real_lines(out),
                product,
                context_->totals(peaks)};
  }

 private:
  Index plane() const { return shape_.points[0] * shape_.points[1]; }

  RealLines<Real> real_lines(const Operand& operand) const {
    return {stack(operand), static_cast<int>(operand.fields.band.z)};
  }

  Tile z_tile(int fields) const {
    return tile_for<Real>({fields, shape_.points[2] / 2, plane(), plane()}, context_->most_room());
  }

  Columns columns_of(const FieldSet& fields) const {
    const Band& band = fields.band;
    const Tile tile = tile_for<Real>(
        {fields.count, shape_.points[0], band.count_y() * band.count_z(), band.y + 1},
        context_->most_room());
    const Index width = band.y > 0 ? 2 * divide_up(band.y + 1, tile.lanes()) * tile.lanes() : 1;
    return {tile, band, static_cast<int>(shape_.points[1]), static_cast<int>(width)};
  }

  Blocks x_blocks(const FieldSet& fields) const {
    const Columns columns = columns_of(fields);
    return blocks_for<Real>(columns.tile, fields.count, columns.count());
  }

  template <Move Kind, int Fields, class Functor, class Totals>
  void along_x(const Operand& operand, const Functor& functor, const Totals& sums) const {
    context_->for_each_block(slabs(), x_blocks(operand.fields),
                             AlongX<Real, Kind, Fields, Functor, Totals>{
                                 columns_of(operand.fields), x_.passes(), stack(operand),
                                 context_->geometry().spacing, shape_.layers, functor, sums});
  }

  template <bool ToGrid>
  void along_y(const Operand& operand) const {
    if (shape_.points[1] > 1) {
      const FieldSet& fields = operand.fields;
      const Index rows = fields.count * fields.band.count_z() * shape_.points[0];
      const Tile tile = tile_for<Real>({1, shape_.points[1], rows, 1}, context_->most_room());
      context_->for_each_block(slabs(), blocks_for<Real>(tile, 1, rows),
                               AlongY<Real, ToGrid>{tile, y_.passes(), stack(operand), rows,
                                                    static_cast<int>(fields.band.y)});
    }
  }

  Context* context_;
  GridShape shape_;
  LineTransform<Real> x_;
  LineTransform<Real> y_;
  LineTransform<Real> z_;
  Buffer<Complex<Real>> turns_;
};

}  // namespace mzles::cuda
