// The moves of a convolution where ranks share the box. cuFFT takes this rank's rows along x, which
// works for lines of any length. After the exchange, an ordinary grid takes the rank's planes along
// y and z.
#pragma once

#include "kernels/cuda/cufft_bodies.cuh"
#include "kernels/cuda/piece_exchange.cuh"

namespace mzles::cuda {

/// Gives the plan along x.
template <class Real>
std::size_t plan_shared_rows(Context& context, const Extents& points, const FieldSet& fields) {
  const PieceExchange<Real> exchange(context, points);
  exchange.reserve(fields);
  context.reserve_totals(1, Blocks::for_items(fields.band.count()));
  const Transform::Strides strides{exchange.piece_size(fields), 1};
  return points[0] == 1 ? 0 : context.request_transform([=] {
    return Transform::Shape{complex_type<Real>, {points[0]}, strides.point, strides, strides};
  });
}

/// `Planes` is a FusedGrid or a CufftGrid.
template <class Real, class Planes>
class SharedGrid {
 public:
  SharedGrid(Context& context, const Extents& points, const Planes& planes)
      : context_(&context), points_(points), planes_(&planes), exchange_(context, points) {}

  template <class Load>
  const SharedGrid& lift(const Operand& operand, const Load& load) const {
    const Band& band = operand.fields.band;
    for_each_item(context_->stream(), 1,
                  Pad<Real, Load>{{points_[0] * exchange_.rows(operand.fields) * band.count_z()},
                                  padded(operand.fields),
                                  band,
                                  context_->geometry().spacing,
                                  1,
                                  context_->share(),
                                  load});
    along_x(operand, CUFFT_INVERSE);
    exchange_.to_planes(operand.fields, planes_->stack(operand));
    planes_->planes_to_grid(operand);
    return *this;
  }

  template <class Relay>
  const SharedGrid& relay(const Operand& operand, const Relay& turn) const {
    return lift(operand, from_grid(operand, turn));
  }

  template <class Store, class Total>
  void lower(const Operand& operand, const Store& store, Total sums) const {
    context_->total_items(
        1, over_modes<Real>(operand.fields.band, context_->geometry(), from_grid(operand, store)),
        sums);
    context_->add_over_ranks(sums);
  }

  template <int Keeps, int Reuses, bool IsChosen = false, class Product, class Peaks>
  const SharedGrid& multiply(const Product& product, const Operand& first, const Operand& kept,
                             const Operand& out, Peaks peaks) const {
    planes_->template multiply<Keeps, Reuses, IsChosen>(product, first, kept, out, peaks);
    context_->combine_over_ranks(peaks, 1, Communicator::Total::largest);
    return *this;
  }

  template <int Count>
  void keep(const Operand& /*operand*/, const Operand& /*kept*/) const {}

  void spread(const Operand& operand, const PointValues<Real>& to) const {
    planes_->spread(operand, to);
  }

 private:
  Padded<Real> padded(const FieldSet& fields) const {
    const Index rows = exchange_.rows(fields);
    return {{exchange_.resting(), rows, 0, fields.band.count_z() * rows},
            {points_[0], rows, points_[2]},
            exchange_.piece_size(fields)};
  }

  void along_x(const Operand& operand, int direction) const {
    if (points_[0] > 1) {
      context_->transform(operand.along_x).run(exchange_.resting(), direction);
    }
  }

  template <class Functor>
  WithOutputs<Real, Functor> from_grid(const Operand& operand, const Functor& functor) const {
    planes_->planes_to_modes(operand);
    exchange_.from_planes(operand.fields, planes_->stack(operand));
    along_x(operand, CUFFT_FORWARD);
    return {padded(operand.fields), functor};
  }

  Context* context_;
  Extents points_;
  const Planes* planes_;
  PieceExchange<Real> exchange_;
};

}  // namespace mzles::cuda
