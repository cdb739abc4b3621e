// The moves of a convolution on the GPU. A transform is pruned: only the planes of nz that the
// band reaches go through x and y, in one batched call, and a second call does z.
#pragma once

#include <cstddef>
#include <memory>

#include "kernels/cuda/context.cuh"
#include "kernels/cuda/cufft_bodies.cuh"

namespace mzles::cuda {

template <class Real>
class Grid {
  /// Room for the grid values of some fields.
  struct Area {
    Block* block;
    int fields;
  };

 public:
  struct Operand {
    FieldSet fields;
    std::shared_ptr<Area> area;
    std::size_t planes = 0;  // the context's transforms
    std::size_t to_grid = 0;
    std::size_t from_grid = 0;
  };

  /// An operand's grid values stay where they are.
  using Kept = Operand;
  static Kept kept_part(const Operand& operand, int /*fields*/) { return operand; }

  Grid(Context& context, const Extents& points, Index layers)
      : context_(&context), sizes_{points, context.members() * layers}, layers_(layers) {
    context.reserve_totals(sizes_.slabs, Blocks::for_items(sizes_.plane() * points[2]));
  }

  /// Each move takes the whole batch.
  template <class Sequence>
  void run(const Sequence& sequence) const {
    sequence(*this);
  }

  Operand operand(const FieldSet& fields) {
    return place(fields, std::make_shared<Area>(Area{&context_->grid_area(areas_++), 0}));
  }

  /// Other convolutions leave its grid values alone.
  Operand lasting_operand(const FieldSet& fields) {
    return place(fields, std::make_shared<Area>(Area{&context_->block(), 0}));
  }
  static Kept lasting_part(const Operand& operand) { return operand; }

  template <int Count>
  void keep(const Operand& /*operand*/, const Kept& /*kept*/) const {}

  /// A thread reads all inputs at its point before it writes, so a product can work in place.
  Operand operand_replacing(const Operand& spent, const FieldSet& fields) {
    return place(fields, spent.area);
  }

  template <class Load>
  void lift(const Operand& operand, const Load& load) const {
    const Padded<Real> spectra = padded(operand);
    const cudaStream_t stream = context_->stream();
    for_each_item(stream, sizes_.slabs,
                  Pad<Real, Load>{{sizes_.plane() * sizes_.half()},
                                  spectra,
                                  operand.fields.band,
                                  context_->geometry().spacing,
                                  layers_,
                                  load});
    transform_planes(operand, CUFFT_INVERSE);
    const Index line_stride = sizes_.strides(operand.fields.count, sizes_.half()).line;
    for_each_item(stream, 1,
                  MakeFirstPlaneReal<Real>{
                      {sizes_.lines(operand.fields.count)}, spectra.stack.data, line_stride});
    context_->transform(operand.to_grid).run(spectra.stack.data, values(operand).data);
  }

  template <class Relay>
  void relay(const Operand& operand, const Relay& turn) const {
    lift(operand, from_grid(operand, turn));
  }

  template <class Store, class Total>
  void lower(const Operand& operand, const Store& store, Total sums) const {
    const auto body = over_modes<Real>(operand.fields.band, context_->geometry(),
                                       from_grid(operand, store), layers_);
    context_->total_items(sizes_.slabs, body, sums);
  }

  template <int Keeps, int Reuses, class Product, class Peaks>
  void multiply(const Product& product, const Operand& first, const Kept& kept, const Operand& out,
                Peaks peaks) const {
    constexpr bool wants_peaks = !std::is_null_pointer_v<Peaks>;
    const Multiply<Real, Product, Reuses, wants_peaks> body{
        {sizes_.plane() * sizes_.points[2]}, product,    layers_, values(first),
        values(Reuses > 0 ? kept : first),   values(out)};
    context_->total_items(sizes_.slabs, body, peaks);
  }

 private:
  struct Sizes {
    Extents points;
    Index slabs;

    Index plane() const { return points[0] * points[1]; }
    Index half() const { return points[2] / 2 + 1; }
    Index lines(int fields) const { return fields * slabs * plane(); }

    /// Of the lines along z, in a stack of so many fields.
    Transform::Strides strides(int fields, Index length) const {
      return plane() == 1 ? Transform::Strides{1, length} : Transform::Strides{lines(fields), 1};
    }

    template <class T>
    Stack<T> stack(const Block& block, int fields, Index length) const {
      const auto [point, line] = strides(fields, length);
      return {static_cast<T*>(block.memory.get()), plane(), point, line * plane(),
              line * plane() * slabs};
    }
  };

  Operand place(const FieldSet& fields, const std::shared_ptr<Area>& area) {
    constexpr bool wide = std::is_same_v<Real, double>;
    const Sizes sizes = sizes_;
    const Index lines = sizes.lines(fields.count);
    const Index length = sizes.points[2];
    area->fields = std::max(area->fields, fields.count);
    area->block->grow_to(bytes_of<Real>(lines * length));
    context_->padded().grow_to(bytes_of<Complex<Real>>(lines * sizes.half()));

    Operand operand{fields, area};
    if (sizes.plane() > 1) {
      std::vector<long long> points{sizes.points[0], sizes.points[1]};
      std::erase(points, 1);
      const Index planes = fields.band.count_z() * fields.count * sizes.slabs;
      const Transform::Strides dense{1, sizes.plane()};
      operand.planes = context_->request_transform([=] {
        return Transform::Shape{wide ? CUFFT_Z2Z : CUFFT_C2C, points, planes, dense, dense};
      });
    }
    const Transform::Strides spectral = sizes.strides(fields.count, sizes.half());
    operand.to_grid = context_->request_transform([=] {
      return Transform::Shape{wide ? CUFFT_Z2D : CUFFT_C2R,
                              {length},
                              lines,
                              spectral,
                              sizes.strides(area->fields, length)};
    });
    operand.from_grid = context_->request_transform([=] {
      return Transform::Shape{wide ? CUFFT_D2Z : CUFFT_R2C,
                              {length},
                              lines,
                              sizes.strides(area->fields, length),
                              spectral};
    });
    return operand;
  }

  Stack<Real> values(const Operand& operand) const {
    return sizes_.template stack<Real>(*operand.area->block, operand.area->fields,
                                       sizes_.points[2]);
  }

  Padded<Real> padded(const Operand& operand) const {
    return {sizes_.template stack<Complex<Real>>(context_->padded(), operand.fields.count,
                                                 sizes_.half()),
            sizes_.points, Real(1 / static_cast<double>(sizes_.plane() * sizes_.points[2]))};
  }

  void transform_planes(const Operand& operand, int direction) const {
    if (sizes_.plane() > 1) {
      context_->transform(operand.planes).run(padded(operand).stack.data, direction);
    }
  }

  /// Transforms a product's outputs back, and gives the functor that hands them to `functor`.
  template <class Functor>
  WithOutputs<Real, Functor> from_grid(const Operand& operand, const Functor& functor) const {
    context_->transform(operand.from_grid).run(values(operand).data, padded(operand).stack.data);
    transform_planes(operand, CUFFT_FORWARD);
    return {padded(operand), functor};
  }

  Context* context_;
  Sizes sizes_;
  Index layers_;
  std::size_t areas_ = 0;
};

}  // namespace mzles::cuda
