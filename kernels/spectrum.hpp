// A spectral field on the host, in the one layout that files and both back ends exchange.
#pragma once

#include <cstddef>
#include <utility>
#include <vector>

#include "kernels/complex.hpp"
#include "kernels/geometry.hpp"

namespace mzles {

/// Coefficients ordered as (component, nx + band.x, ny + band.y, nz).
class Spectrum {
 public:
  Spectrum() = default;
  Spectrum(int components, const Band& band)
      : components_(components),
        band_(band),
        values_(static_cast<std::size_t>(components * band.count())) {}

  int components() const { return components_; }
  const Band& band() const { return band_; }
  std::vector<Complex<double>>& values() { return values_; }
  const std::vector<Complex<double>>& values() const { return values_; }

  Complex<double>& at(int component, Index nx, Index ny, Index nz) {
    return values_[offset(component, nx, ny, nz)];
  }
  const Complex<double>& at(int component, Index nx, Index ny, Index nz) const {
    return values_[offset(component, nx, ny, nz)];
  }

  /// The same field, sharply filtered or padded with zeros.
  Spectrum resized(const Band& band) const {
    Spectrum result(components_, band);
    for (int component = 0; component < components_; ++component) {
      for_each_index(band, [&](Index nx, Index ny, Index nz) {
        if (band_.contains(nx, ny, nz)) {
          result.at(component, nx, ny, nz) = at(component, nx, ny, nz);
        }
      });
    }
    return result;
  }

  /// The leading components, or all of them followed by zeros.
  Spectrum with_components(int components) && {
    components_ = components;
    values_.resize(static_cast<std::size_t>(components * band_.count()));
    return std::move(*this);
  }

  /// Half the domain mean of the square.
  double energy() const {
    double sum = 0;
    for (int component = 0; component < components_; ++component) {
      for_each_index(band_, [&](Index nx, Index ny, Index nz) {
        const auto& value = at(component, nx, ny, nz);
        sum += (nz == 0 ? 0.5 : 1.0) * inner(value, value);
      });
    }
    return sum;
  }

 private:
  std::size_t offset(int component, Index nx, Index ny, Index nz) const {
    const Index row = (component * band_.count_x() + nx + band_.x) * band_.count_y() + ny + band_.y;
    return static_cast<std::size_t>(row * band_.count_z() + nz);
  }

  int components_ = 0;
  Band band_;
  std::vector<Complex<double>> values_;
};

}  // namespace mzles
