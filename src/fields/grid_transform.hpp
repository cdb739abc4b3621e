// Between a spectrum and the points x_i = i L / N. Between walls, y runs over the Chebyshev-Lobatto
// points from -1 up to 1. FFTW serves here, as the grid can have any size. Its plans are untimed,
// so the bits are the same in every run, and for any number of threads or ranks.
#pragma once

#include <memory>
#include <vector>

#include "kernels/core/plane_exchange.hpp"
#include "kernels/core/spectrum.hpp"

struct fftw_plan_s;

namespace mzles {

/// It goes along x, and then through each plane of constant x while that is in cache. Only the
/// lines that hold modes are transformed.
class GridTransform {
 public:
  /// For spectra with this band and these layers. The values are in C's order (x, y, z), or the
  /// reverse if `x_is_fastest`. 0 threads are OpenMP's default.
  GridTransform(const Extents& points, const Band& band, Index layers, bool x_is_fastest,
                int threads, const RankShare& share = {});
  GridTransform(const Geometry& geometry, int threads)
      : GridTransform(geometry.points(), geometry.resolved(), geometry.layers, false, threads,
                      geometry.share) {}

  /// On this rank, which has the values of its own planes of constant x.
  Index point_count() const { return share_.planes(points_[0]) * points_[1] * points_[2]; }

  /// One component. Modes that the grid does not resolve, |n| >= N/2, are left out or set to zero.
  void to_grid(const Spectrum& spectrum, int component, double* values);
  void from_grid(const double* values, Spectrum& spectrum, int component);

  /// So many components, one after the other.
  std::vector<double> to_grid(const Spectrum& spectrum, int components);

 private:
  using Plan = std::shared_ptr<fftw_plan_s>;
  struct Plans {
    Plan x;
    Plan y;
    Plan z;
  };

  /// What one thread works in.
  struct Room {
    std::vector<Complex<double>> modes;
    std::vector<double> values;
  };

  Plans planned(int sign);
  template <class Work>
  void share_out(Index items, const Work& work);
  template <class Work>
  void for_each_run(bool is_to_grid, const Work& work);
  template <class Copy>
  void for_each_row(Index plane, Room& room, const Copy& copy) const;
  void along_y(const Plans& plans, Room& room) const;
  double layer_factor(Index ny, double ends, double inner) const;

  bool has_walls() const { return layers_ > 1; }
  Index half_z() const { return points_[2] / 2 + 1; }
  /// Those that a rank has of what is kept.
  Index rows_of(const RowShare& owner) const {
    return has_walls() ? std::min(layers_, points_[1]) : owner.rows(kept_.y);
  }
  Index ny_at(const RowShare& owner, Index row) const {
    return has_walls() ? row : owner.ny_at(row - middle_row(rows_of(owner)));
  }
  Complex<double>* halfway(Index x, Index row) {
    return halfway_.data() + x * piece_size_ + row * kept_.count_z();
  }

  RankShare share_;
  Extents points_;
  Extents strides_;
  Extents room_strides_;  // planes are aligned alike, and padded against cache conflicts
  Index run_;             // planes that are copied together, to use whole cache lines
  Band band_;
  Index layers_;
  Band kept_;  // what both the band and the grid have
  Index piece_size_;
  PlaneExchange<Complex<double>> exchange_;
  std::vector<Complex<double>> halfway_;  // (x, row, nz), and then the exchange's room
  std::vector<Room> rooms_;
  Plans to_grid_;
  Plans from_grid_;
};

}  // namespace mzles
