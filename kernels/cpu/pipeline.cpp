#include "kernels/cpu/pipeline.hpp"

#include <algorithm>
#include <numeric>

#include "kernels/cpu/plane_visit.hpp"

namespace mzles::cpu {

template <class Real>
Pipeline<Real>::Pipeline(Context& context, const Extents& points, Index layers)
    : context_(&context),
      layers_(layers),
      is_line_(points[0] == 1 && points[1] == 1 && layers == 1),
      is_flat_(points[1] == 1 && !is_line_),
      split_(points[1] > 1 ? context.share() : RankShare{}),
      points_(is_flat_ ? Extents{1, points[0], points[2]} : points),
      part_size_(is_line_ ? lanes<Real> : 1),
      column_size_((divide_up(points_[1], lanes<Real>) | 1) * lanes<Real>) {
  const Index parts = divide_up(slabs(), part_size_);
  const bool shares_evenly =
      parts % context.threads() == 0 || parts >= Index{8} * context.threads();
  if (!shares_evenly && points_[0] > 1) {
    part_size_ = slabs();
  }
  partials_ = planes() * lanes<Real>;
}

/// Of a part.
template <class Real>
Index Pipeline<Real>::planes() const {
  return is_line_ ? 1 : part_size_ * points_[0];
}

template <class Real>
Index Pipeline<Real>::own_planes() const {
  return split_.most_planes(planes());
}

template <class Real>
PlaneExchange<Pack<Real>> Pipeline<Real>::exchange() const {
  return {split_, planes(), split_.most_threads, plane_stride_};
}

template <class Real>
Pack<Real>* Pipeline<Real>::plane(const Part& part, Index index) const {
  return static_cast<Pack<Real>*>(context_->work().memory.get()) + part.thread * work_size() +
         index * plane_stride_;
}

template <class Real>
double* Pipeline<Real>::partials(const Part& part) const {
  return context_->partials() + part.thread * partials_ * max_sums;
}

template <class Real>
void Pipeline<Real>::reserve() {
  const Index copies = part_size_ < slabs() ? context_->threads() : 1;
  context_->work().grow_to(bytes_of<Pack<Real>>(copies * work_size()));
  context_->reserve_partials(copies * partials_);
}

template <class Real>
auto Pipeline<Real>::kept_part(const Operand& /*operand*/, int fields, bool /*is_chosen*/) -> Kept {
  const Index row_size = fields * points_[2] / 2;
  kept_size_ = own_planes() * row_groups() * row_size;
  reserve();
  return {row_size, kept_size_ > cache_share};
}

template <class Real>
auto Pipeline<Real>::lasting_part(const Operand& operand) -> Kept {
  const Index row_size = operand.fields.count * points_[2] / 2;
  Block& block = context_->block();
  block.grow_to(
      bytes_of<Pack<Real>>(divide_up(slabs(), part_size_) * planes() * row_groups() * row_size));
  return {row_size, false, &block};
}

template <class Real>
Pack<Real>* Pipeline<Real>::kept_values(const Part& part, const Kept& kept) const {
  if (kept.lasting == nullptr) {
    return plane(part, planes());
  }
  return static_cast<Pack<Real>*>(kept.lasting->memory.get()) +
         part.first / part_size_ * planes() * row_groups() * kept.row_size;
}

template <class Real>
auto Pipeline<Real>::operand(const FieldSet& fields) -> Operand {
  const Band& band = fields.band;
  const Index blocks = blocks_for<Real>(band.z);
  const Index rows = is_line_ ? lanes<Real> : split_.most_rows(highest_row(band));
  const double scale = 1 / static_cast<double>(points_[0] * points_[1] * points_[2]);

  // It is odd, so that a line along x uses every cache set.
  plane_stride_ = std::max(plane_stride_, fields.count * blocks * rows) | 1;
  partials_ = std::max(partials_, part_size_ * Strip<Real>::per_slab(band));
  columns_ = std::max(columns_, fields.count * blocks);
  fields_ = std::max(fields_, fields.count);
  const Index plane_scratch =
      fields_ * RowTransform<Real>::line_size(points_[2]) + (columns_ + 1) * column_size_;
  reserve();
  context_->reserve_scratch(bytes_of<Pack<Real>>(plane_scratch));
  context_->reserve_scratch(bytes_of<Pack<Real>>(fields.count * band.count_x() + points_[0]));
  Transforms transforms{{points_[0], is_flat_ ? 0 : band.x},
                        {points_[1], highest_row(band)},
                        {points_[2], band.z, scale}};
  for (int rank = 0; rank < split_.count && split_.is_shared(); ++rank) {
    const RankShare owner = split_.of_rank(rank);
    std::vector<int>& places = transforms.places.emplace_back(owner.rows(band.y));
    for (Index row = 0; row < std::ssize(places); ++row) {
      places[row] = static_cast<int>(owner.ny_at(row - middle_row(std::ssize(places))) + band.y);
    }
  }
  return {fields, rows, blocks * rows, std::make_shared<const Transforms>(std::move(transforms))};
}

template <class Real>
void Pipeline<Real>::for_each_part(Callback<void(const Part&)> visit) const {
  const Index live = context_->live_members() * layers_;
  share_out(context_->working_threads(), divide_up(live, part_size_), 4 * work_size(),
            [&](Index index, int thread) {
              const Index first = index * part_size_;
              visit({first, std::min(part_size_, live - first), thread});
            });
}

/// Among all threads if this is the only part.
template <class Real>
void Pipeline<Real>::share(const Part& part, Index items, Index packs,
                           Callback<void(Index, int)> job) const {
  if (part_size_ >= slabs()) {
    share_out(context_->working_threads(), items, packs, job);
    return;
  }
  for (Index item = 0; item < items; ++item) {
    job(item, part.thread);
  }
}

template <class Real>
void Pipeline<Real>::visit_strips(const Part& part, const Operand& operand, Move move,
                                  StripVisitor visit) const {
  const Band& band = operand.fields.band;
  const int fields = operand.fields.count;
  const RowShare own = context_->share();
  const Index per_slab = Strip<Real>::per_slab(band, own);
  const Index rows = own.rows(band.y);
  const Index stride = plane_stride_;
  const Index field_stride = operand.field_size;
  const Index line_size = band.count_x();

  if (per_slab == 0) {
    return;
  }
  if (is_line_) {
    visit(Strip<Real>(band, own, 0, part.first).repeated(part.count),
          {plane(part, 0), field_stride, operand.rows});
    return;
  }
  const auto in_place = [&](Index index, int /*thread*/) {
    visit({band, own, index, part.first, layers_},
          {plane(part, 0) + band.x, field_stride, operand.rows});
  };
  const auto along_x = [&](Index index, int thread) {
    auto* spare = static_cast<Pack<Real>*>(context_->scratch(thread));
    Pack<Real>* lines = spare + points_[0] + band.x;
    Pack<Real>* first = plane(part, index / per_slab * points_[0]) +
                        index % per_slab / rows * operand.rows + index % rows;
    const bool streams = move == Move::lift && is_large();
    // A relay fetches half of the next strip on its way back, and the rest on its way forth.
    const Index early = move == Move::lower ? points_[0] : move == Move::relay ? points_[0] / 2 : 0;
    const auto next_strip = [&](int field, Index from, Index to) {
      return upcoming(first + field * field_stride + from * stride + 1, stride,
                      streams ? 0 : to - from);
    };
    for (int field = 0; field < fields && move != Move::lift; ++field) {
      operand.transforms->x.to_modes(first + field * field_stride, stride, spare,
                                     lines + field * line_size, next_strip(field, 0, early));
    }
    visit({band, own, index, part.first, layers_}, {lines, line_size, 0});
    for (int field = 0; field < fields && move != Move::lower; ++field) {
      operand.transforms->x.to_grid(lines + field * line_size, spare, first + field * field_stride,
                                    stride, next_strip(field, early, points_[0]), streams);
    }
    if (streams) {
      finish_streaming();
    }
  };
  const Index packs = fields * Strip<Real>::length(band);
  if (is_flat_) {
    share(part, part.count * per_slab, packs, in_place);
  } else {
    share(part, part.count * per_slab, packs, along_x);
  }
}

template <class Real>
void Pipeline<Real>::multiply_planes(const Part& part, const Operand& in, const Kept& kept,
                                     bool reuses, const Operand& out, RowProduct product,
                                     double* peaks) const {
  double* lane_peaks = partials(part);
  const Index packs =
      (in.fields.count + out.fields.count) * column_size_ * points_[2] / lanes<Real>;
  PlaneExchange<Pack<Real>> pieces = exchange();
  pieces.use(plane(part, 0), plane(part, planes()) + kept_size_);
  const auto visit_planes = [&](Index first, Index count) {
    share(part, count, packs, [&](Index item, int thread) {
      const Index index = first + item;
      const Vector<Real> peak =
          PlaneVisit(*this, part, pieces, index, thread).run(in, kept, reuses, out, product);
      for (int lane = 0; lane < lanes<Real>; ++lane) {
        lane_peaks[index * lanes<Real> + lane] = peak[lane];
      }
    });
  };
  const bool has_planes = split_.is_shared() || context_->share().is_root();
  if (split_.is_shared()) {
    pieces.run(in.fields.count * in.field_size, out.fields.count * out.field_size, visit_planes);
  } else if (has_planes) {
    visit_planes(0, is_line_ ? 1 : part.count * points_[0]);
  }
  // A NaN anywhere in a field reaches every grid point, so it survives in a lane's maximum.
  const Index per_slab = !has_planes ? 0 : is_line_ ? 1 : split_.planes(points_[0]) * lanes<Real>;
  for (Index slab = 0; peaks != nullptr && slab < part.count; ++slab) {
    const double* own = lane_peaks + slab * per_slab;
    peaks[part.first + slab] =
        context_->share().largest(std::accumulate(own, own + per_slab, 0.0, peak_with));
  }
}

template <class Real>
void Pipeline<Real>::spread(const Part& part, const Operand& operand,
                            const PointValues<Real>& to) const {
  const auto along_row = [&](Vector<Real>* values, Index /*stride*/, Index count,
                             Vector<Real>* /*kept*/, const RowPlace& place) {
    const Index end = std::min(place.row + lanes<Real>, is_line_ ? part.count : points_[1]);
    const Index member = part.first + place.plane / points_[0];
    for (Index row = place.row; row < end; ++row) {
      Real* line = (is_line_   ? &to.at(member + row, 0, 0, 0)
                    : is_flat_ ? &to.at(member, row, 0, 0)
                               : &to.at(member, place.plane % points_[0], row, 0));
      for (Index z = 0; z < count; ++z) {
        line[to.offsets[2][z]] = values[z][row - place.row];
      }
    }
    return Vector<Real>{};
  };
  multiply_planes(part, operand, {}, false, {}, along_row, nullptr);
}

template <class Real>
std::vector<Index> Pipeline<Real>::order_along(int axis) const {
  return axis == 2 ? unpaired(scrambled_order(points_[2] / 2))
                   : scrambled_order(points_.at(is_flat_ ? 1 - axis : axis));
}

template class Pipeline<double>;
template class Pipeline<float>;

}  // namespace mzles::cpu
