// A channel's terms by direct sums over modes and exact algebra of polynomials in y.
#pragma once

#include <array>
#include <complex>
#include <map>
#include <valarray>

#include "kernels/core/spectrum.hpp"

namespace mzles::plain {

/// Chebyshev coefficients, with room for any product in the tests.
using Series = std::valarray<std::complex<double>>;
inline constexpr std::size_t series_size = 48;

/// By (nx, nz), with both signs of each.
using Scalar = std::map<std::array<Index, 2>, Series>;
using Vector = std::array<Scalar, 3>;

std::complex<double> value_at(const Series& series, double y);

class Channel {
 public:
  explicit Channel(const Geometry& geometry) : geometry_(geometry) {}

  static Vector from(const Spectrum& spectrum);

  Scalar derivative(const Scalar& f, std::size_t axis) const;
  Vector curl(const Vector& a) const;

  /// -div(uu)
  Vector convection(const Vector& u) const;

  /// -div(ur + ru) + u div r / 2
  Vector cross(const Vector& u, const Vector& r) const;

  /// What is left after the nearest gradient is taken away, by least squares.
  Vector without_gradient(const Vector& a) const;

 private:
  Geometry geometry_;
};

Vector inside(const Vector& a, const Band& band);
Vector outside(const Vector& a, const Band& band);
double inner(const Vector& a, const Vector& b);

/// The root mean square of a - b, over that of b.
double relative_distance(const Vector& a, const Vector& b);

}  // namespace mzles::plain
