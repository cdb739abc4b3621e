#include "src/io/grid_values.hpp"

#include <fftw3.h>

#include <array>
#include <memory>
#include <mutex>

#include "kernels/storage.hpp"

namespace mzles {
namespace {

/// The modes of a grid as FFTW holds them, with the strides of both sides.
class HalfSpectrum {
 public:
  HalfSpectrum(const Extents& points, bool x_is_fastest)
      : points_(points),
        modes_(static_cast<std::size_t>(points[0] * points[1] * (points[2] / 2 + 1))),
        mode_strides_{points[1] * (points[2] / 2 + 1), points[2] / 2 + 1, 1},
        grid_strides_(x_is_fastest ? Extents{1, points[0], points[0] * points[1]}
                                   : Extents{points[1] * points[2], points[2], 1}) {}

  Complex<double>& at(Index nx, Index ny, Index nz) {
    return modes_[static_cast<std::size_t>(wrapped(nx, points_[0]) * mode_strides_[0] +
                                           wrapped(ny, points_[1]) * mode_strides_[1] + nz)];
  }

  void from_grid(const double* values) {
    const auto axes = axes_between(grid_strides_, mode_strides_);
    execute([&] {
      // FFTW wants a plain pointer, but keeps the input of this kind of transform.
      return fftw_plan_guru64_dft_r2c(3, axes.data(), 0, nullptr, const_cast<double*>(values),
                                      data(), FFTW_ESTIMATE | FFTW_PRESERVE_INPUT);
    });
  }

  void to_grid(double* values) {
    const auto axes = axes_between(mode_strides_, grid_strides_);
    execute([&] {
      return fftw_plan_guru64_dft_c2r(3, axes.data(), 0, nullptr, data(), values, FFTW_ESTIMATE);
    });
  }

 private:
  fftw_complex* data() { return reinterpret_cast<fftw_complex*>(modes_.data()); }

  std::array<fftw_iodim64, 3> axes_between(const Extents& in, const Extents& out) const {
    return {
        {{points_[0], in[0], out[0]}, {points_[1], in[1], out[1]}, {points_[2], in[2], out[2]}}};
  }

  template <class MakePlan>
  static void execute(const MakePlan& make_plan) {
    const std::scoped_lock lock(planner);
    const std::unique_ptr<fftw_plan_s, void (*)(fftw_plan)> plan(make_plan(), fftw_destroy_plan);
    fftw_execute(plan.get());
  }

  static inline std::mutex planner;  // FFTW's is not thread-safe

  Extents points_;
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
  HalfSpectrum modes(grid.points, grid.x_is_fastest);
  modes.from_grid(grid.values.data());
  const Band available = Band::of(grid.points);
  const double scale = 1 / static_cast<double>(grid.values.size());
  for_each_index(spectrum.band(), [&](Index nx, Index ny, Index nz) {
    spectrum.at(component, nx, ny, nz) =
        available.contains(nx, ny, nz) ? scale * modes.at(nx, ny, nz) : Complex<double>{};
  });
}

GridValues on_grid(const Spectrum& spectrum, int component, const Extents& points,
                   bool x_is_fastest) {
  return on_grid(spectrum.band(), points, x_is_fastest,
                 [&](Index nx, Index ny, Index nz) { return spectrum.at(component, nx, ny, nz); });
}

GridValues on_grid(const Band& band, const Extents& points, bool x_is_fastest,
                   const std::function<Complex<double>(Index, Index, Index)>& mode) {
  HalfSpectrum modes(points, x_is_fastest);
  for_each_index(band,
                 [&](Index nx, Index ny, Index nz) { modes.at(nx, ny, nz) = mode(nx, ny, nz); });
  GridValues grid{points, x_is_fastest,
                  std::vector<double>(static_cast<std::size_t>(points[0] * points[1] * points[2]))};
  modes.to_grid(grid.values.data());
  return grid;
}

}  // namespace mzles
