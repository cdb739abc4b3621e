#pragma once

#include <algorithm>
#include <utility>

#include "kernels/cpu/pipeline.hpp"

namespace mzles::cpu {

/// One plane's way through y, z, the product and back.
template <class Real>
class Pipeline<Real>::PlaneVisit {
 public:
  PlaneVisit(const Pipeline& pipeline, const Part& part, Index plane, int thread)
      : pipeline_(pipeline),
        part_(part),
        plane_(plane),
        points_(pipeline.points_[1]),
        rows_(pipeline.row_groups() * lanes<Real>),
        column_size_(pipeline.column_size_),
        line_size_(RowTransform<Real>::line_size(pipeline.points_[2])),
        lines_(static_cast<Pack<Real>*>(pipeline.context_->scratch(thread))),
        columns_(lines_ + pipeline.fields_ * line_size_) {}

  Vector<Real> run(const Operand& in, const Kept& kept, bool reuses, const Operand& out,
                   RowProduct product) const {
    Pack<Real>* kept_row =
        pipeline_.kept_values(part_, kept) + plane_ * pipeline_.row_groups() * kept.row_size;
    // Each transform along z fetches its share of the next rows' kept values.
    const Index share = reuses ? divide_up(kept.row_size, in.fields.count + out.fields.count) : 0;

    const Index layer = (part_.first + plane_) % pipeline_.layers_;
    if (!pipeline_.is_line_) {
      each_field(in, [&](const Place& field) { move_columns(field, true); });
    }
    Vector<Real> peak{};
    for (Index row = 0; row < rows_; row += lanes<Real>, kept_row += kept.row_size) {
      Pack<Real>* ahead = kept_row + kept.row_size;
      const auto next_share = [&] {
        return upcoming(std::exchange(ahead, ahead + share), 1, share);
      };
      each_field(in, [&](const Place& field) {
        in.transforms->z.to_grid(field.columns + row, column_size_, field.line, next_share());
      });
      peak = larger(
          peak, product(&lines_->re, 2 * line_size_, pipeline_.points_[2], &kept_row->re, layer));
      each_field(out, [&](const Place& field) {
        out.transforms->z.to_modes(field.line, field.columns + row, column_size_, next_share());
      });
    }
    if (!pipeline_.is_line_) {
      each_field(out, [&](const Place& field) { move_columns(field, false); });
    }
    if (kept.is_large) {
      finish_streaming();
    }
    return peak;
  }

 private:
  /// Where one field of the plane is at each stage.
  struct Place {
    const Operand& operand;
    Pack<Real>* resting;
    Pack<Real>* columns;
    Pack<Real>* line;
  };

  template <class Visit>
  void each_field(const Operand& operand, const Visit& visit) const {
    Place place{operand, pipeline_.plane(part_, operand, 0, plane_), columns_, lines_};
    const Index resting_size = pipeline_.planes() * operand.plane_stride;
    Index columns_size = blocks_for<Real>(operand.fields.band.z) * column_size_;
    if (pipeline_.is_line_) {  // a plane then rests as its columns
      place.columns = place.resting;
      columns_size = resting_size;
    }
    for (int field = 0; field < operand.fields.count; ++field) {
      visit(place);
      place.resting += resting_size;
      place.columns += columns_size;
      place.line += line_size_;
    }
  }

  /// The column after this one: the field's next, or the first of the next field.
  Upcoming next_column(const Place& field, Index block) const {
    const Operand& operand = field.operand;
    const bool is_last = block + 1 == blocks_for<Real>(operand.fields.band.z);
    const Index offset =
        is_last ? pipeline_.planes() * operand.plane_stride : (block + 1) * operand.rows;
    return upcoming(field.resting + offset, 1, operand.rows);
  }

  /// The transform along y, between the operand at rest and the plane's columns.
  void move_columns(const Place& field, bool to_grid) const {
    const Index rows = field.operand.rows;
    const LineTransform<Real>& along_y = field.operand.transforms->y;
    for (Index block = 0; block < blocks_for<Real>(field.operand.fields.band.z); ++block) {
      Pack<Real>* modes =
          field.resting + block * rows + pipeline_.highest_row(field.operand.fields.band);
      Pack<Real>* column = field.columns + block * column_size_;
      if (to_grid) {
        along_y.to_grid(modes, column, column, 1, next_column(field, block));
        std::fill(column + points_, column + rows_, Pack<Real>{});
      } else {
        along_y.to_modes(column, 1, column, modes, next_column(field, block));
      }
    }
  }

  const Pipeline& pipeline_;
  Part part_;
  Index plane_;
  Index points_;  // along y
  Index rows_;    // the same, rounded up to whole packs
  Index column_size_;
  Index line_size_;
  Pack<Real>* lines_;
  Pack<Real>* columns_;
};

}  // namespace mzles::cpu
