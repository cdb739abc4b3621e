// A field on the points of a grid, for statistics that are no product at one point.
//
// It is stored as sheets of rows. A sheet is a plane of constant x, of which a rank has a run, in
// no particular order. A field that does not vary along y is a single sheet. Within a sheet the
// points are in their natural order, and the rows follow one another along a chosen axis.
#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "kernels/core/convolve.hpp"

namespace mzles {

/// Where a transform puts its values. offsets[axis][place] is for that place of a transformed line.
template <class Real>
struct PointValues {
  Real* data;
  Index member_size;
  std::array<const Index*, 3> offsets;

  MZLES_KERNEL Real& at(Index member, Index x, Index y, Index z) const {
    return data[member * member_size + offsets[0][x] + offsets[1][y] + offsets[2][z]];
  }
};

struct SheetLayout {
  Index all;    // sheets of all ranks
  Index first;  // of this rank's
  Index own;
  Index room;  // for so many
  Index rows;
  Index columns;

  MZLES_KERNEL Index size() const { return rows * columns; }
  MZLES_KERNEL double points() const { return static_cast<double>(all * size()); }
};

template <class Real>
struct SheetView : SheetLayout {
  Real* data;

  /// Among this rank's.
  MZLES_KERNEL Real* sheet(Index member, Index number) const {
    return data + (member * room + number) * size();
  }
};

/// The points of a snapshot, or on each axis the next even number that can be transformed.
inline Extents sheet_points(const Geometry& geometry) {
  const auto& [x, y, z] = geometry.modes;
  return {x > 2 ? smooth_size(x, 2) : 1, y > 2 ? smooth_size(y, 2) : 1, smooth_size(z, 2)};
}

/// Room for some fields on one grid. `Flow` is any whose grid ranks can share.
template <class Device, class Flow>
class Sheets {
  using Real = typename Device::Real;
  using Grid = typename Device::template Grid<Flow>;

 public:
  Sheets(Device& device, const Geometry& geometry, int row_axis, int fields)
      : points_(sheet_points(geometry)),
        layout_(layout_of(device.share(), row_axis)),
        field_size_(device.members() * layout_.room * layout_.size()),
        grid_(device, {points_, 1, 1}),
        operand_(grid_.operand({1, geometry.resolved()})),
        values_(device.template buffer<Real>(fields * field_size_)) {
    for (int axis = 0; axis < 3; ++axis) {
      std::vector<Index> offsets = grid_.order_along(axis);
      for (Index place = 0; place < std::ssize(offsets); ++place) {
        offsets[place] = axis == 0 && points_[1] > 1 ? place * layout_.size()
                         : axis == row_axis          ? offsets[place] * layout_.columns
                                                     : offsets[place];
      }
      offsets_.at(axis) = device.table(offsets);
    }
  }

  const SheetLayout& layout() const { return layout_; }
  SheetView<Real> view(int field) const { return {layout_, values_.data() + field * field_size_}; }

  /// load(mode) gives the coefficient of one field.
  template <class Load>
  SheetView<Real> fill(const Load& load, int field = 0) {
    const PointValues<Real> to{view(field).data,
                               layout_.room * layout_.size(),
                               {offsets_[0].data(), offsets_[1].data(), offsets_[2].data()}};
    grid_.run([&](const auto& moves) { moves.lift(operand_, load).spread(operand_, to); });
    return view(field);
  }

 private:
  SheetLayout layout_of(const RankShare& share, int row_axis) const {
    const Index sheets = points_[1] > 1 ? points_[0] : 1;
    const Index rows = points_.at(row_axis);
    return {sheets,
            share.first_plane(sheets),
            share.planes(sheets),
            share.most_planes(sheets),
            rows,
            points_[0] * points_[1] * points_[2] / sheets / rows};
  }

  Extents points_;
  SheetLayout layout_;
  Index field_size_;
  Grid grid_;
  typename Grid::Operand operand_;
  Buffer<Real> values_;
  std::array<Buffer<Index>, 3> offsets_;
};

/// The order of a real line's points, from that of its pairs.
inline std::vector<Index> unpaired(const std::vector<Index>& pairs) {
  std::vector<Index> points;
  for (const Index pair : pairs) {
    points.insert(points.end(), {2 * pair, 2 * pair + 1});
  }
  return points;
}

}  // namespace mzles
