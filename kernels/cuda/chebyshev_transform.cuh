// Between the Chebyshev coefficients of a field and its values on planes: one fused kernel, or
// cuFFT on all columns, which lie side by side, with a kernel on either side of it.
#pragma once

#include "kernels/core/chebyshev.hpp"
#include "kernels/cuda/context.cuh"
#include "kernels/cuda/line_transform.cuh"

namespace mzles::cuda {

/// `component` counts the leading `components` of each member.
template <class Real>
MZLES_KERNEL Column<Complex<Real>> column_of(const FieldView<Real>& field, int components,
                                             Index component, Index offset) {
  const Index modes = field.band.count();
  const Index number = component / components * field.components + component % components;
  return {reinterpret_cast<Complex<Real>*>(field.data) + number * field.layers * modes + offset,
          modes};
}

/// A group is a component of a member, and a block takes some of its columns.
template <class Real, bool ToPlanes>
struct AlongColumns {
  Tile tile;
  Passes<Real> passes;
  CosineFold<Real> fold;
  const int* planes;  // whose values are at each place of a transformed line
  int components;
  FieldView<Real> from;
  FieldView<Real> to;

  struct Line {
    Tile tile;
    int number;

    MZLES_DEVICE Complex<Real> operator[](Index n) const {
      return in_tile<Real>(tile.place_of(number, static_cast<int>(n)));
    }
  };

  MZLES_DEVICE void operator()(const Part& part) const {
    const Index first = Index{part.number} * tile.lines;
    const Index lines = from.band.count() - first;
    const auto column = [&](const FieldView<Real>& field, int line) {
      return column_of(field, components, part.group, first + line);
    };
    share_out<2>(tile.size(), [&](int place) {
      const Tile::Spot spot = tile.spot_at(place);
      Complex<Real> value{};
      if (spot.line < lines) {
        value = ToPlanes ? fold.mode(column(from, spot.line), spot.point)
                         : get(column(from, spot.line)[planes[spot.point]]);
      }
      in_tile<Real>(place) = value;
    });
    transform_lines<Real, ToPlanes ? 1 : -1>(passes, tile.size(), tile.lane_bits);
    share_out(tile.size(), [&](int place) {
      const Tile::Spot spot = tile.spot_at(place);
      if (ToPlanes && spot.line < lines) {
        column(to, spot.line)[planes[spot.point]] = in_tile<Real>(place);
      } else if (spot.line < lines && spot.point < fold.modes) {
        column(to, spot.line)[spot.point] = fold.coefficient(Line{tile, spot.line}, spot.point);
      }
    });
  }
};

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
    const auto column = column_of(field, components, item / modes, item % modes);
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
        turns_(context.table(CosineFold<Real>::turns_for(planes))) {
    if (context.fuses(tile_bytes<Real>(planes))) {
      fused_ = std::make_unique<LineTransform<Real>>(context, planes);
      std::vector<int> order(static_cast<std::size_t>(planes));
      for (Index place = 0; place < planes; ++place) {
        order[place] = static_cast<int>(fold().plane_at(fused_->point_at(place)));
      }
      order_ = context.table(order);
    } else {
      const Transform::Strides side_by_side{columns_, 1};
      plan_ = context.request_transform([=, columns = columns_] {
        return Transform::Shape{complex_type<Real>, {planes}, columns, side_by_side, side_by_side};
      });
      context.padded().grow_to(bytes_of<Complex<Real>>(columns_ * planes));
    }
  }

  /// The two fields may be one.
  void to_planes(const FieldView<Real>& series, const FieldView<Real>& planes) const {
    if (fused_) {
      along_columns<true>(series, planes);
      return;
    }
    move<ColumnMove::from_series>(series, planes_);
    context_->transform(plan_).run(lines(), CUFFT_INVERSE);
    move<ColumnMove::to_planes>(planes, planes_);
  }

  void to_series(const FieldView<Real>& planes, const FieldView<Real>& series) const {
    if (fused_) {
      along_columns<false>(planes, series);
      return;
    }
    move<ColumnMove::from_planes>(planes, planes_);
    context_->transform(plan_).run(lines(), CUFFT_FORWARD);
    move<ColumnMove::to_series>(series, series_.layers);
  }

 private:
  CosineFold<Real> fold() const { return {series_.layers, planes_, turns_.data()}; }

  template <bool ToPlanes>
  void along_columns(const FieldView<Real>& from, const FieldView<Real>& to) const {
    const Index modes = series_.band.count();
    const Tile tile = tile_for<Real>({1, planes_, modes, modes}, context_->most_room());
    context_->for_each_block(context_->members() * series_.count, blocks_for<Real>(tile, 1, modes),
                             AlongColumns<Real, ToPlanes>{tile, fused_->passes(), fold(),
                                                          order_.data(), series_.count, from, to});
  }

  Complex<Real>* lines() const {
    return static_cast<Complex<Real>*>(context_->padded().memory.get());
  }

  template <ColumnMove Move>
  void move(const FieldView<Real>& field, Index layers) const {
    for_each_item(context_->stream(), layers,
                  MoveColumns<Real, Move>{{columns_}, fold(), series_.count, field, lines()});
  }

  Context* context_;
  FieldSet series_;
  Index planes_;
  Index columns_;
  Buffer<Complex<Real>> turns_;
  std::unique_ptr<LineTransform<Real>> fused_;
  Buffer<int> order_;
  std::size_t plan_ = 0;
};

}  // namespace mzles::cuda
