#include "src/io/grid_values.hpp"

#include <fftw3.h>

#include <array>
#include <memory>
#include <mutex>

#include "kernels/core/storage.hpp"

namespace mzles {
namespace {

/// The modes of a grid as FFTW holds them, with the strides of both sides.
class HalfSpectrum {
 public:
  HalfSpectrum(const Extents& points, bool x_is_fastest, bool has_walls)
      : points_(points),
        has_walls_(has_walls),
        modes_(static_cast<std::size_t>(points[0] * points[1] * (points[2] / 2 + 1))),
        mode_strides_{points[1] * (points[2] / 2 + 1), points[2] / 2 + 1, 1},
        grid_strides_(x_is_fastest ? Extents{1, points[0], points[0] * points[1]}
                                   : Extents{points[1] * points[2], points[2], 1}) {}

  Complex<double>& at(Index nx, Index ny, Index nz) {
    return modes_[static_cast<std::size_t>(wrapped(nx, points_[0]) * mode_strides_[0] +
                                           wrapped(ny, points_[1]) * mode_strides_[1] + nz)];
  }

  /// Unscaled along the periodic axes.
  void from_grid(const double* values) {
    const auto axes = axes_between(grid_strides_, mode_strides_);
    execute([&] {
      // FFTW wants a plain pointer, but keeps the input of this kind of transform.
      return fftw_plan_guru64_dft_r2c(rank(), &axes[3 - rank()], 3 - rank(), axes.data(),
                                      const_cast<double*>(values), data(),
                                      FFTW_ESTIMATE | FFTW_PRESERVE_INPUT);
    });
    if (has_walls_) {
      cosine_transform();
      scale_layers(0.5 / static_cast<double>(points_[1] - 1),
                   1 / static_cast<double>(points_[1] - 1));
    }
  }

  void to_grid(double* values) {
    if (has_walls_) {
      scale_layers(1, 0.5);
      cosine_transform();
    }
    const auto axes = axes_between(mode_strides_, grid_strides_);
    execute([&] {
      return fftw_plan_guru64_dft_c2r(rank(), &axes[3 - rank()], 3 - rank(), axes.data(), data(),
                                      values, FFTW_ESTIMATE);
    });
  }

 private:
  fftw_complex* data() { return reinterpret_cast<fftw_complex*>(modes_.data()); }

  int rank() const { return has_walls_ ? 2 : 3; }

  /// y comes first, as it is left out between walls.
  std::array<fftw_iodim64, 3> axes_between(const Extents& in, const Extents& out) const {
    return {
        {{points_[1], in[1], out[1]}, {points_[0], in[0], out[0]}, {points_[2], in[2], out[2]}}};
  }

  /// Along y, on the real and the imaginary parts alike.
  void cosine_transform() {
    const Index row = 2 * mode_strides_[1];
    const fftw_iodim64 along{points_[1], row, row};
    const std::array<fftw_iodim64, 2> across{
        {{points_[0], row * points_[1], row * points_[1]}, {row, 1, 1}}};
    const fftw_r2r_kind kind = FFTW_REDFT00;
    double* reals = &modes_.data()->re;
    execute([&] {
      return fftw_plan_guru64_r2r(1, &along, 2, across.data(), reals, reals, &kind, FFTW_ESTIMATE);
    });
  }

  /// The first and the last by one factor and the rest by another. Odd ones change sign, as y
  /// rises.
  void scale_layers(double ends, double inner) {
    for (std::size_t i = 0; i < modes_.size(); ++i) {
      const Index n = static_cast<Index>(i) / mode_strides_[1] % points_[1];
      modes_[i] =
          (n == 0 || n == points_[1] - 1 ? ends : inner) * (n % 2 == 0 ? 1 : -1) * modes_[i];
    }
  }

  template <class MakePlan>
  static void execute(const MakePlan& make_plan) {
    const std::scoped_lock lock(planner);
    const std::unique_ptr<fftw_plan_s, void (*)(fftw_plan)> plan(make_plan(), fftw_destroy_plan);
    fftw_execute(plan.get());
  }

  static inline std::mutex planner;  // FFTW's is not thread-safe

  Extents points_;
  bool has_walls_;
  std::vector<Complex<double>> modes_;
  Extents mode_strides_;
  Extents grid_strides_;
};

}  // namespace

GridValues blank_grid(const Extents& points, bool x_is_fastest) {
  const Index count = points[0] * points[1] * points[2];
  require_memory(bytes_of<double>(2 * count), free_host_memory(), "host");
  return {points, x_is_fastest, std::vector<double>(static_cast<std::size_t>(count))};
}

void set_from_grid(Spectrum& spectrum, int component, const GridValues& grid) {
  const bool has_walls = spectrum.layers() > 1;
  HalfSpectrum modes(grid.points, grid.x_is_fastest, has_walls);
  modes.from_grid(grid.values.data());
  Band available = Band::of(grid.points);
  auto count = static_cast<Index>(grid.values.size());
  if (has_walls) {
    available.y = grid.points[1] - 1;
    count /= grid.points[1];
  }
  const double scale = 1 / static_cast<double>(count);
  spectrum.for_each_mode([&](Index nx, Index ny, Index nz) {
    spectrum.at(component, nx, ny, nz) =
        available.contains(nx, ny, nz) ? scale * modes.at(nx, ny, nz) : Complex<double>{};
  });
}

GridValues on_grid(const Spectrum& spectrum, int component, const Extents& points,
                   bool x_is_fastest) {
  HalfSpectrum modes(points, x_is_fastest, spectrum.layers() > 1);
  spectrum.for_each_mode([&](Index nx, Index ny, Index nz) {
    modes.at(nx, ny, nz) = spectrum.at(component, nx, ny, nz);
  });
  GridValues grid{points, x_is_fastest,
                  std::vector<double>(static_cast<std::size_t>(points[0] * points[1] * points[2]))};
  modes.to_grid(grid.values.data());
  return grid;
}

std::vector<double> lobatto_points(Index count) {
  std::vector<double> points;
  for (Index j = 1 - count; j < count; j += 2) {  // as a sine, the points are exactly symmetric
    points.push_back(
        std::sin(std::numbers::pi * static_cast<double>(j) / static_cast<double>(2 * (count - 1))));
  }
  return points;
}

}  // namespace mzles
