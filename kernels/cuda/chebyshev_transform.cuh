// Between the Chebyshev coefficients of a field and its values on planes: one batched FFT of all
// columns, which lie side by side, with a kernel on either side of it.
#pragma once

#include "kernels/core/chebyshev.hpp"
#include "kernels/cuda/context.cuh"

namespace mzles::cuda {

enum class ColumnMove : std::uint8_t { from_series, to_planes, from_planes, to_series };

/// A group is a layer, and an item a column.
template <class Real, ColumnMove Move>
struct MoveColumns : EqualGroups {
  CosineFold<Real> fold;
  int components;
  FieldView<Real> field;
  Complex<Real>* lines;

  MZLES_KERNEL void operator()(Index n, Index item) const {
    const Index modes = field.band.count();
    const Index component =
        item / modes / components * field.components + item / modes % components;
    const Column<Complex<Real>> column{reinterpret_cast<Complex<Real>*>(field.data) +
                                           component * field.layers * modes + item % modes,
                                       modes};
    const Column<Complex<Real>> line{lines + item, items};
    if constexpr (Move == ColumnMove::from_series) {
      line[n] = fold.mode(column, n);
    } else if constexpr (Move == ColumnMove::to_planes) {
      column[fold.plane_at(n)] = line[n];
    } else if constexpr (Move == ColumnMove::from_planes) {
      line[n] = column[fold.plane_at(n)];
    } else {
      column[n] = fold.coefficient(line, n);
    }
  }
};

template <class Real>
class ChebyshevTransform {
 public:
  /// For the leading components of fields of this band; `series.layers` counts their coefficients.
  ChebyshevTransform(Context& context, const FieldSet& series, Index planes)
      : context_(&context),
        series_(series),
        planes_(planes),
        columns_(context.members() * series.count * series.band.count()),
        turns_(context.table(CosineFold<Real>::turns_for(planes))),
        plan_(context.request_transform([planes, columns = columns_] {
          const Transform::Strides side_by_side{columns, 1};
          return Transform::Shape{
              complex_type<Real>, {planes}, columns, side_by_side, side_by_side};
        })) {
    context.padded().grow_to(bytes_of<Complex<Real>>(columns_ * planes));
  }

  /// The two fields may be one.
  void to_planes(const FieldView<Real>& series, const FieldView<Real>& planes) const {
    move<ColumnMove::from_series>(series, planes_);
    context_->transform(plan_).run(lines(), CUFFT_INVERSE);
    move<ColumnMove::to_planes>(planes, planes_);
  }

  void to_series(const FieldView<Real>& planes, const FieldView<Real>& series) const {
    move<ColumnMove::from_planes>(planes, planes_);
    context_->transform(plan_).run(lines(), CUFFT_FORWARD);
    move<ColumnMove::to_series>(series, series_.layers);
  }

 private:
  Complex<Real>* lines() const {
    return static_cast<Complex<Real>*>(context_->padded().memory.get());
  }

  template <ColumnMove Move>
  void move(const FieldView<Real>& field, Index layers) const {
    for_each_item(
        context_->stream(), layers,
        MoveColumns<Real, Move>{
            {columns_}, {series_.layers, planes_, turns_.data()}, series_.count, field, lines()});
  }

  Context* context_;
  FieldSet series_;
  Index planes_;
  Index columns_;
  Buffer<Complex<Real>> turns_;
  std::size_t plan_;
};

}  // namespace mzles::cuda
