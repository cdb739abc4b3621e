// Real lines along z, as both kinds of transform take them.
//
// A real line of 2H points is held as H pairs z_m = x_2m + i x_2m+1, and so goes through one
// complex transform of half the length. No line shares a transform with another.
#pragma once

#include <cmath>
#include <numbers>
#include <vector>

#include "kernels/core/convolve.hpp"
#include "kernels/core/sheets.hpp"

namespace mzles::cuda {

/// exp(2 pi i n / points)
template <class Real>
Complex<Real> root_of_unity(Index n, Index points) {
  const long double angle = 2 * std::numbers::pi_v<long double> * n / points;
  return {Real(std::cos(angle)), Real(std::sin(angle))};
}

/// Between the modes A of the real line and the modes Z of its pairs. With w = exp(i pi n / H):
///
///   Z_n = (A_n + conj A_H-n) + i w (A_n - conj A_H-n)
///
/// So a thread takes n together with H - n. A_H is zero, and 0 goes with H / 2 instead.
template <class Real>
struct RealFold {
  int half;
  const Complex<Real>* turns;
  Real scale;  // of the way back: the transforms leave out 1 / points

  static std::vector<Complex<Real>> turns_for(Index points) {
    std::vector<Complex<Real>> turns;
    for (Index n = 0; 4 * n < points; ++n) {
      turns.push_back(root_of_unity<Real>(n, points));
    }
    return turns;
  }

  static RealFold of(const Extents& points, const Buffer<Complex<Real>>& turns) {
    return {static_cast<int>(points[2] / 2), turns.data(),
            Real(1 / static_cast<double>(points[0] * points[1] * points[2]))};
  }

  /// One for each n below this.
  MZLES_KERNEL int couples() const { return (half + 1) / 2; }

  /// Calls set(m, Z_m) for n and its partner, with A_m = get(m) up to the highest mode.
  template <class Get, class Set>
  MZLES_KERNEL void fold(int n, Index highest, const Get& get, const Set& set) const {
    const int partner = partner_of(n);
    const Complex<Real> a = n <= highest ? get(n) : Complex<Real>{};
    const Complex<Real> b = conjugate(partner <= highest ? get(partner) : Complex<Real>{});
    const Complex<Real> sum = a + b;
    const Complex<Real> turned = times_i(rotated(a - b, turns[n].re, turns[n].im));
    set(n, n > 0 ? sum + turned : Complex<Real>{a.re, a.re});
    if (partner < half) {
      set(partner, n > 0 ? conjugate(sum - turned) : b + b);
    }
  }

  /// Calls set(m, A_m) for n and its partner, up to the highest mode, with Z_m = get(m).
  template <class Get, class Set>
  MZLES_KERNEL void unfold(int n, Index highest, const Get& get, const Set& set) const {
    const int partner = partner_of(n);
    const Complex<Real> a = scale * get(n);
    const Complex<Real> b = scale * conjugate(get(partner < half ? partner : n));
    const Complex<Real> sum = a + b;
    const Complex<Real> turned = times_minus_i(rotated_back(a - b, turns[n].re, turns[n].im));
    if (n <= highest) {
      set(n, n > 0 ? Real(0.5) * (sum + turned) : Complex<Real>{a.re + a.im, 0});
    }
    if (partner <= highest) {
      set(partner, n > 0 ? Real(0.5) * conjugate(sum - turned) : b);
    }
  }

 private:
  /// H, which is no mode, if n has none.
  MZLES_KERNEL int partner_of(int n) const { return n > 0 || half % 2 == 1 ? half - n : half / 2; }
};

/// Writes out pair z of the line at this place of a plane.
template <class Real>
MZLES_KERNEL void spread_pair(const PointValues<Real>& to, Index member, Index in_plane, Index row,
                              Index z, const Complex<Real>& pair) {
  to.at(member, in_plane / row, in_plane % row, 2 * z) = pair.re;
  to.at(member, in_plane / row, in_plane % row, 2 * z + 1) = pair.im;
}

/// The product at both points of a pair. get(i) gives an input, put(i, pair) takes an output, and
/// keep(i, pair) takes what the product chooses to keep. Gives the peak, if that is wanted.
template <bool WantsPeak, class Product, class Get, class Put, class Keep>
MZLES_KERNEL Sums<1> multiply_pair(const Product& product, const Get& get, const Put& put,
                                   [[maybe_unused]] const Keep& keep) {
  using Real = decltype(get(0).re);
  std::array<Real, Product::inputs> even{};
  std::array<Real, Product::inputs> odd{};
  for (int i = 0; i < Product::inputs; ++i) {
    const Complex<Real> pair = get(i);
    even[i] = pair.re;
    odd[i] = pair.im;
  }
  const auto even_result = product(even);
  const auto odd_result = product(odd);
  for (int i = 0; i < Product::outputs; ++i) {
    put(i, Complex<Real>{even_result[i], odd_result[i]});
  }
  if constexpr (chooses_kept<Product>) {
    const auto even_kept = product.kept(even, even_result);
    const auto odd_kept = product.kept(odd, odd_result);
    for (int i = 0; i < Product::keeps; ++i) {
      keep(i, Complex<Real>{even_kept[i], odd_kept[i]});
    }
  }
  Sums<1> peak{};
  if constexpr (WantsPeak) {
    peak[0] = peak_with(peak_with(0, product.peak(even)), product.peak(odd));
  }
  return peak;
}

}  // namespace mzles::cuda
