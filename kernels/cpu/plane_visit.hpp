#pragma once

#include <algorithm>
#include <utility>

#include "kernels/cpu/pipeline.hpp"

namespace mzles::cpu {

/// One plane's way through y, z, the product and back.
template <class Real>
class Pipeline<Real>::PlaneVisit {
 public:
  PlaneVisit(const Pipeline& pipeline, const Part& part, const PlaneExchange<Pack<Real>>& pieces,
             Index plane, int thread)
      : pipeline_(pipeline),
        part_(part),
        pieces_(pieces),
        plane_(plane),
        resting_(pipeline.plane(part, pipeline.split_.first_plane(pipeline.planes()) + plane)),
        points_(pipeline.points_[1]),
        rows_(pipeline.row_groups() * lanes<Real>),
        column_size_(pipeline.column_size_),
        line_size_(RowTransform<Real>::line_size(pipeline.points_[2])),
        spare_(static_cast<Pack<Real>*>(pipeline.context_->scratch(thread))),
        lines_(spare_ + column_size_),
        columns_(lines_ + pipeline.fields_ * line_size_) {}

  Vector<Real> run(const Operand& in, const Kept& kept, bool reuses, const Operand& out,
                   RowProduct product) const {
    Pack<Real>* kept_row =
        pipeline_.kept_values(part_, kept) + plane_ * pipeline_.row_groups() * kept.row_size;
    // Each transform along z fetches its share of the next rows' kept values.
    const Index share = reuses ? divide_up(kept.row_size, in.fields.count + out.fields.count) : 0;

    const Index layer = (part_.first + plane_) % pipeline_.layers_;
    if (!pipeline_.is_line_) {
      each_field(in, [&](const Place& field) { columns_to_grid(field); });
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
      peak = larger(peak, product(&lines_->re, 2 * line_size_, pipeline_.points_[2], &kept_row->re,
                                  {layer, plane_, row}));
      each_field(out, [&](const Place& field) {
        out.transforms->z.to_modes(field.line, field.columns + row, column_size_, next_share());
      });
    }
    if (!pipeline_.is_line_) {
      const Pack<Real>* read_end = resting_ + in.fields.count * in.field_size;
      each_field(out, [&](const Place& field) { columns_to_modes(field, read_end); });
    }
    if (kept.is_large || pipeline_.is_large()) {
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
    Place place{operand, resting_, columns_, lines_};
    Index columns_size = blocks_for<Real>(operand.fields.band.z) * column_size_;
    if (pipeline_.is_line_) {  // a plane then rests as its columns
      place.columns = place.resting;
      columns_size = operand.field_size;
    }
    for (int field = 0; field < operand.fields.count; ++field) {
      visit(place);
      place.resting += operand.field_size;
      place.columns += columns_size;
      place.line += line_size_;
    }
  }

  /// Calls copy(row, its place in the spare column) for the rows that all ranks have of the column
  /// whose own rows are at `resting`.
  template <class Copy>
  void each_shared_row(const Operand& operand, const Pack<Real>* resting, const Copy& copy) const {
    for (int rank = 0; rank < pipeline_.split_.count; ++rank) {
      Pack<Real>* row = pieces_.piece(plane_, rank) + (resting - resting_);
      for (const int place : operand.transforms->places[rank]) {
        if (rank != pipeline_.split_.rank) {  // the transforms fetch its own
          fetch_pack<Real>(row + operand.rows);
        }
        copy(*row++, spare_[place]);
      }
    }
  }

  /// The transform along y, from the operand at rest to the plane's columns.
  void columns_to_grid(const Place& field) const {
    const Operand& operand = field.operand;
    for (Index block = 0; block < blocks_for<Real>(operand.fields.band.z); ++block) {
      Pack<Real>* resting = field.resting + block * operand.rows;
      Pack<Real>* column = field.columns + block * column_size_;
      Pack<Real>* middle = resting + operand.rows / 2;
      if (pipeline_.split_.is_shared()) {
        each_shared_row(operand, resting,
                        [](Pack<Real>& row, Pack<Real>& whole) { put(whole, get(row)); });
        middle = spare_ + operand.fields.band.y;
      }
      operand.transforms->y.to_grid(middle, column, column, 1,
                                    upcoming(resting + operand.rows, 1, operand.rows));
      std::fill(column + points_, column + rows_, Pack<Real>{});
    }
  }

  /// The way back. Up to `read_end`, the inputs have brought the plane into the cache.
  void columns_to_modes(const Place& field, const Pack<Real>* read_end) const {
    const Operand& operand = field.operand;
    const auto streams = [&](const Pack<Real>* to) {
      return to >= read_end && pipeline_.is_large();
    };
    for (Index block = 0; block < blocks_for<Real>(operand.fields.band.z); ++block) {
      Pack<Real>* resting = field.resting + block * operand.rows;
      Pack<Real>* column = field.columns + block * column_size_;
      Pack<Real>* next = resting + operand.rows;
      if (pipeline_.split_.is_shared()) {
        operand.transforms->y.to_modes(column, 1, column, spare_ + operand.fields.band.y,
                                       upcoming(next, 1, operand.rows));
        each_shared_row(operand, resting,
                        [](Pack<Real>& row, Pack<Real>& whole) { put(row, get(whole)); });
        continue;
      }
      operand.transforms->y.to_modes(column, 1, column,
                                     (streams(resting) ? spare_ : resting) + operand.rows / 2,
                                     streams(next) ? upcoming(column + column_size_, 1, points_)
                                                   : upcoming(next, 1, operand.rows));
      for (Index row = 0; streams(resting) && row < operand.rows; ++row) {
        stream(resting + row, get(spare_[row]));
      }
    }
  }

  const Pipeline& pipeline_;
  Part part_;
  const PlaneExchange<Pack<Real>>& pieces_;
  Index plane_;  // among this rank's
  Pack<Real>* resting_;
  Index points_;  // along y
  Index rows_;    // the same, rounded up to whole packs
  Index column_size_;
  Index line_size_;
  Pack<Real>* spare_;  // a column
  Pack<Real>* lines_;
  Pack<Real>* columns_;
};

}  // namespace mzles::cpu
