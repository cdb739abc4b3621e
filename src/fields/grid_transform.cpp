#include "src/fields/grid_transform.hpp"

#include <fftw3.h>
#include <omp.h>

#include <algorithm>
#include <mutex>

namespace mzles {
namespace {

std::mutex fftw_planner;  // it is not thread-safe

fftw_complex* for_fftw(Complex<double>* values) {
  return reinterpret_cast<fftw_complex*>(values);
}

std::shared_ptr<fftw_plan_s> owned(fftw_plan plan) {
  return {plan, [](fftw_plan spent) {
            const std::scoped_lock lock(fftw_planner);
            fftw_destroy_plan(spent);
          }};
}

Band common_band(const Band& a, const Band& b) {
  return {std::min(a.x, b.x), std::min(a.y, b.y), std::min(a.z, b.z)};
}

/// In the order that suits the side on which x is fastest, if there is one.
void copy_planes(const double* from, const Extents& from_strides, double* to,
                 const Extents& to_strides, const Extents& counts) {
  if (counts[0] == 1 && from_strides[2] == to_strides[2] && from_strides[1] == to_strides[1]) {
    std::copy_n(from, counts[1] * counts[2], to);
    return;
  }
  for (Index y = 0; y < counts[1]; ++y) {
    for (Index z = 0; z < counts[2]; ++z) {
      const double* source = from + y * from_strides[1] + z * from_strides[2];
      double* target = to + y * to_strides[1] + z * to_strides[2];
      for (Index x = 0; x < counts[0]; ++x) {
        target[x * to_strides[0]] = source[x * from_strides[0]];
      }
    }
  }
}

}  // namespace

GridTransform::GridTransform(const Extents& points, const Band& band, Index layers,
                             bool x_is_fastest, int threads, const RankShare& share)
    : share_(share),
      points_(points),
      strides_(x_is_fastest
                   ? Extents{1, share.planes(points[0]), share.planes(points[0]) * points[1]}
                   : Extents{points[1] * points[2], points[2], 1}),
      room_strides_{(points[1] * points[2] / 16 + 1) * 16 + 8, points[2], 1},
      run_(x_is_fastest && !share.is_shared() ? std::min<Index>(8, points[0]) : 1),
      band_(band),
      layers_(layers),
      kept_(common_band(band, Band::of(points))),
      piece_size_((has_walls() ? rows_of(share) : share.most_rows(kept_.y)) * kept_.count_z()),
      exchange_(share, points[0], run_, piece_size_),
      halfway_(static_cast<std::size_t>(points[0] * piece_size_ + exchange_.room_size())) {
  constexpr Index points_a_thread = 8192;
  const Index most = std::clamp<Index>(point_count() / points_a_thread, 1, points[0]);
  rooms_.resize(std::min<std::size_t>(threads > 0 ? threads : omp_get_max_threads(), most));
  for (Room& room : rooms_) {
    room.modes.resize(static_cast<std::size_t>(std::max(points[0], points[1]) * half_z()));
    room.values.resize(static_cast<std::size_t>(run_ * room_strides_[0]));
  }
}

GridTransform::Plans GridTransform::planned(int sign) {
  const std::scoped_lock lock(fftw_planner);
  fftw_complex* modes = for_fftw(rooms_[0].modes.data());
  double* values = rooms_[0].values.data();
  const Index columns = kept_.count_z();
  const auto lines = [&](fftw_iodim64 along) {
    const fftw_iodim64 across{columns, 1, 1};
    return owned(fftw_plan_guru64_dft(1, &along, 1, &across, modes, modes, sign, FFTW_ESTIMATE));
  };
  Plans plans;
  plans.x = lines({points_[0], columns, columns});
  const fftw_iodim64 along_z{points_[2], 1, 1};
  if (sign == FFTW_BACKWARD) {
    const fftw_iodim64 across{points_[1], half_z(), points_[2]};
    plans.z =
        owned(fftw_plan_guru64_dft_c2r(1, &along_z, 1, &across, modes, values, FFTW_ESTIMATE));
  } else {
    const fftw_iodim64 across{points_[1], points_[2], half_z()};
    plans.z =
        owned(fftw_plan_guru64_dft_r2c(1, &along_z, 1, &across, values, modes, FFTW_ESTIMATE));
  }
  if (has_walls()) {  // a cosine transform, of the real and the imaginary parts alike
    const fftw_iodim64 along{points_[1], 2 * half_z(), 2 * half_z()};
    const fftw_iodim64 across{2 * columns, 1, 1};
    const fftw_r2r_kind kind = FFTW_REDFT00;
    plans.y =
        owned(fftw_plan_guru64_r2r(1, &along, 1, &across, *modes, *modes, &kind, FFTW_ESTIMATE));
  } else {
    plans.y = lines({points_[1], half_z(), half_z()});
  }
  return plans;
}

template <class Work>
void GridTransform::share_out(Index items, const Work& work) {
#pragma omp parallel for num_threads(static_cast<int>(rooms_.size()))
  for (Index item = 0; item < items; ++item) {
    work(item, rooms_[omp_get_thread_num()]);
  }
}

/// Calls work(first, count, room) for each run of this rank's planes.
template <class Work>
void GridTransform::for_each_run(bool is_to_grid, const Work& work) {
  exchange_.use(halfway_.data(), halfway(points_[0], 0));
  exchange_.run(is_to_grid ? piece_size_ : 0, is_to_grid ? 0 : piece_size_,
                [&](Index first, Index count) {
                  share_out(divide_up(count, run_), [&](Index item, Room& room) {
                    work(first + item * run_, std::min(run_, count - item * run_), room);
                  });
                });
}

/// Calls copy(row, its place in the room's plane) for the rows of all ranks.
template <class Copy>
void GridTransform::for_each_row(Index plane, Room& room, const Copy& copy) const {
  for (int rank = 0; rank < share_.count; ++rank) {
    const RowShare owner{rank, share_.count};
    for (Index row = 0; row < rows_of(owner); ++row) {
      copy(exchange_.piece(plane, rank) + row * kept_.count_z(),
           room.modes.data() + wrapped(ny_at(owner, row), points_[1]) * half_z());
    }
  }
}

void GridTransform::along_y(const Plans& plans, Room& room) const {
  fftw_complex* modes = for_fftw(room.modes.data());
  if (has_walls()) {
    fftw_execute_r2r(plans.y.get(), *modes, *modes);
  } else {
    fftw_execute_dft(plans.y.get(), modes, modes);
  }
}

/// One factor for the first and the last Chebyshev coefficient and another for the rest. Odd ones
/// change sign, as y rises.
double GridTransform::layer_factor(Index ny, double ends, double inner) const {
  return (ny == 0 || ny == points_[1] - 1 ? ends : inner) * (ny % 2 == 0 ? 1 : -1);
}

void GridTransform::to_grid(const Spectrum& spectrum, int component, double* values) {
  if (!to_grid_.x) {
    to_grid_ = planned(FFTW_BACKWARD);
  }
  const Index columns = kept_.count_z();
  share_out(rows_of(share_), [&](Index row, Room& room) {
    const Index ny = ny_at(share_, row);
    const double factor = has_walls() ? layer_factor(ny, 1, 0.5) : 1;
    Complex<double>* lines = room.modes.data();
    std::fill_n(lines + (kept_.x + 1) * columns, (points_[0] - kept_.count_x()) * columns,
                Complex<double>{});
    for (Index nx = -kept_.x; nx <= kept_.x; ++nx) {
      const Complex<double>* from = &spectrum.at(component, nx, ny, 0);
      std::transform(from, from + columns, lines + wrapped(nx, points_[0]) * columns,
                     [factor](const Complex<double>& value) { return factor * value; });
    }
    fftw_execute_dft(to_grid_.x.get(), for_fftw(lines), for_fftw(lines));
    for (Index x = 0; x < points_[0]; ++x) {
      std::copy_n(lines + x * columns, columns, halfway(x, row));
    }
  });
  for_each_run(true, [&](Index first, Index count, Room& room) {
    Complex<double>* plane = room.modes.data();
    for (Index i = 0; i < count; ++i) {
      std::fill_n(plane, points_[1] * half_z(), Complex<double>{});
      for_each_row(first + i, room,
                   [&](auto* row, auto* place) { std::copy_n(row, columns, place); });
      along_y(to_grid_, room);
      fftw_execute_dft_c2r(to_grid_.z.get(), for_fftw(plane),
                           room.values.data() + i * room_strides_[0]);
    }
    copy_planes(room.values.data(), room_strides_, values + first * strides_[0], strides_,
                {count, points_[1], points_[2]});
  });
}

void GridTransform::from_grid(const double* values, Spectrum& spectrum, int component) {
  if (!from_grid_.x) {
    from_grid_ = planned(FFTW_FORWARD);
  }
  const Index columns = kept_.count_z();
  for_each_run(false, [&](Index first, Index count, Room& room) {
    Complex<double>* plane = room.modes.data();
    copy_planes(values + first * strides_[0], strides_, room.values.data(), room_strides_,
                {count, points_[1], points_[2]});
    for (Index i = 0; i < count; ++i) {
      fftw_execute_dft_r2c(from_grid_.z.get(), room.values.data() + i * room_strides_[0],
                           for_fftw(plane));
      along_y(from_grid_, room);
      for_each_row(first + i, room,
                   [&](auto* row, auto* place) { std::copy_n(place, columns, row); });
    }
  });
  if (kept_ != band_ || rows_of(share_) < spectrum.count_y()) {
    std::fill_n(spectrum.values().data() + component * spectrum.component_size(),
                spectrum.component_size(), Complex<double>{});
  }
  const auto intervals = static_cast<double>(has_walls() ? points_[1] - 1 : points_[1]);
  const double scale = 1 / (static_cast<double>(points_[0] * points_[2]) * intervals);
  share_out(rows_of(share_), [&](Index row, Room& room) {
    const Index ny = ny_at(share_, row);
    const double factor = scale * (has_walls() ? layer_factor(ny, 0.5, 1) : 1);
    Complex<double>* lines = room.modes.data();
    for (Index x = 0; x < points_[0]; ++x) {
      std::copy_n(halfway(x, row), columns, lines + x * columns);
    }
    fftw_execute_dft(from_grid_.x.get(), for_fftw(lines), for_fftw(lines));
    for (Index nx = -kept_.x; nx <= kept_.x; ++nx) {
      const Complex<double>* from = lines + wrapped(nx, points_[0]) * columns;
      std::transform(from, from + columns, &spectrum.at(component, nx, ny, 0),
                     [factor](const Complex<double>& value) { return factor * value; });
    }
  });
}

std::vector<double> GridTransform::to_grid(const Spectrum& spectrum, int components) {
  std::vector<double> values(static_cast<std::size_t>(components * point_count()));
  for (int i = 0; i < components; ++i) {
    to_grid(spectrum, i, values.data() + i * point_count());
  }
  return values;
}

}  // namespace mzles
