// A spectral field on the host, in the one layout that files and both back ends exchange.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <utility>
#include <vector>

#include "kernels/core/chebyshev.hpp"
#include "kernels/core/geometry.hpp"

namespace mzles {

/// Coefficients ordered as (component, nx + band.x, ny + band.y, nz). Between walls band.y is 0,
/// and ny counts the layers. Where ranks share it, each holds its own rows, and all must call the
/// sums together.
class Spectrum {
 public:
  Spectrum() = default;
  Spectrum(int components, const Band& band, Index layers = 1, const RankShare& share = {})
      : components_(components),
        band_(band),
        layers_(layers),
        share_(share),
        rows_(share.rows(band.y)),
        values_(static_cast<std::size_t>(components * component_size())) {}
  Spectrum(int components, const Geometry& geometry)
      : Spectrum(components, geometry.resolved(), geometry.layers, geometry.share) {}

  int components() const { return components_; }
  const Band& band() const { return band_; }
  Index layers() const { return layers_; }
  const RankShare& share() const { return share_; }
  /// On this rank.
  Index count_y() const { return rows_ * layers_; }
  Index component_size() const { return band_.count_x() * count_y() * band_.count_z(); }
  Index ny_at(Index row) const { return share_.ny_at(row - middle_row(rows_)); }
  std::vector<Complex<double>>& values() { return values_; }
  const std::vector<Complex<double>>& values() const { return values_; }

  std::vector<double> reals() const {
    const auto* first = reinterpret_cast<const double*>(values_.data());
    return {first, first + 2 * values_.size()};
  }

  Complex<double>& at(int component, Index nx, Index ny, Index nz) {
    return values_[offset(component, nx, ny, nz)];
  }
  const Complex<double>& at(int component, Index nx, Index ny, Index nz) const {
    return values_[offset(component, nx, ny, nz)];
  }

  /// Calls visit(nx, ny, nz) for each coefficient of a component.
  template <class Visit>
  void for_each_mode(const Visit& visit) const {
    for (Index nx = -band_.x; nx <= band_.x; ++nx) {
      for (Index row = 0; row < count_y(); ++row) {
        for (Index nz = 0, ny = ny_at(row); nz <= band_.z; ++nz) {
          visit(nx, ny, nz);
        }
      }
    }
  }

  /// Calls visit(component, nx, ny, nz) for each coefficient.
  template <class Visit>
  void for_each(const Visit& visit) const {
    for (int component = 0; component < components_; ++component) {
      for_each_mode([&](Index nx, Index ny, Index nz) { visit(component, nx, ny, nz); });
    }
  }

  /// The same field, sharply filtered or padded with zeros.
  Spectrum resized(const Band& band, Index layers = 1) const {
    Spectrum result(components_, band, layers, share_);
    result.for_each([&](int component, Index nx, Index ny, Index nz) {
      if (band_.contains(nx, 0, nz) && -band_.y <= ny && ny < band_.y + layers_) {
        result.at(component, nx, ny, nz) = at(component, nx, ny, nz);
      }
    });
    return result;
  }

  /// A copy of so many components, from the first on.
  Spectrum part(int first, int count) const {
    Spectrum result(count, band_, layers_, share_);
    std::copy_n(values_.begin() + first * component_size(), result.values_.size(),
                result.values_.begin());
    return result;
  }

  /// The leading components, or all of them followed by zeros.
  Spectrum with_components(int components) && {
    components_ = components;
    values_.resize(static_cast<std::size_t>(components * component_size()));
    return std::move(*this);
  }

  /// Of the leading components. It is within a small factor of the energy, and far cheaper.
  double sum_of_squares(int components) const {
    double sum = 0;
    for (Index i = 0; i < components * component_size(); ++i) {
      sum += inner(values_[i], values_[i]);
    }
    share_.add({&sum, 1});
    return sum;
  }

  bool is_finite() const { return std::isfinite(sum_of_squares(components_)); }

  double energy() const { return energy(components_); }

  /// Half the domain mean of the square of the leading components. Layers are Chebyshev
  /// coefficients.
  double energy(int components) const {
    std::vector<double> means(static_cast<std::size_t>(2 * layers_));
    for (std::size_t n = 0; n < means.size(); ++n) {
      means[n] = chebyshev_mean(static_cast<Index>(n));
    }
    // A sum for each ny gives the same bits on any number of ranks.
    std::vector<double> sums(static_cast<std::size_t>(band_.count_y()));
    for_each([&](int component, Index nx, Index ny, Index nz) {
      // T_m T_n = (T_m+n + T_m-n) / 2
      const Index m = layers_ > 1 ? ny : 0;
      for (Index n = m % 2; n <= m && component < components; n += 2) {
        const double mean =
            means[static_cast<std::size_t>(m + n)] + means[static_cast<std::size_t>(m - n)];
        sums[ny - m + band_.y] +=
            (nz == 0 ? 0.5 : 1.0) * (m == n ? 0.5 : 1.0) * mean *
            inner(at(component, nx, ny, nz), at(component, nx, ny - m + n, nz));
      }
    });
    share_.add(sums);
    return std::accumulate(sums.begin(), sums.end(), 0.0);
  }

 private:
  std::size_t offset(int component, Index nx, Index ny, Index nz) const {
    const Index row = (component * band_.count_x() + nx + band_.x) * count_y() +
                      share_.slot_of(ny) + middle_row(rows_);
    return static_cast<std::size_t>(row * band_.count_z() + nz);
  }

  int components_ = 0;
  Band band_;
  Index layers_ = 1;
  RankShare share_;
  Index rows_ = 1;
  std::vector<Complex<double>> values_;
};

}  // namespace mzles
