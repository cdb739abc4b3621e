// Complex numbers, and short vectors of them, over a real or a SIMD vector of reals.
#pragma once

#include <array>
#include <cstddef>

#include "kernels/core/portable.hpp"

namespace mzles {

template <class Value>
struct alignas(2 * sizeof(Value)) Complex {
  Value re;
  Value im;
};

/// The Fourier coefficients of `Count` fields at one mode.
template <class Value, std::size_t Count>
using Coefficients = std::array<Complex<Value>, Count>;

/// Copies part by part: a compiler's own copy of SIMD vectors may use narrower moves.
template <class V>
MZLES_KERNEL void put(Complex<V>& to, const Complex<V>& from) {
  to.re = from.re;
  to.im = from.im;
}

template <class V>
MZLES_KERNEL Complex<V> get(const Complex<V>& from) {
  return {from.re, from.im};
}

template <class Value>
MZLES_KERNEL Complex<Value> operator+(const Complex<Value>& a, const Complex<Value>& b) {
  return {a.re + b.re, a.im + b.im};
}

template <class Value>
MZLES_KERNEL Complex<Value> operator-(const Complex<Value>& a, const Complex<Value>& b) {
  return {a.re - b.re, a.im - b.im};
}

template <class Factor, class Value>
MZLES_KERNEL Complex<Value> operator*(const Factor& factor, const Complex<Value>& a) {
  return {factor * a.re, factor * a.im};
}

template <class Value>
MZLES_KERNEL Complex<Value> conjugate(const Complex<Value>& a) {
  return {a.re, -a.im};
}

template <class Value>
MZLES_KERNEL Complex<Value> times_i(const Complex<Value>& a) {
  return {-a.im, a.re};
}

template <class Value>
MZLES_KERNEL Complex<Value> times_minus_i(const Complex<Value>& a) {
  return {a.im, -a.re};
}

/// a (cosine + i sine)
template <class Value, class Real>
MZLES_KERNEL Complex<Value> rotated(const Complex<Value>& a, Real cosine, Real sine) {
  return {a.re * cosine - a.im * sine, a.re * sine + a.im * cosine};
}

/// a (cosine - i sine)
template <class Value, class Real>
MZLES_KERNEL Complex<Value> rotated_back(const Complex<Value>& a, Real cosine, Real sine) {
  return {a.re * cosine + a.im * sine, a.im * cosine - a.re * sine};
}

template <class Factor, class Value, std::size_t Count>
MZLES_KERNEL Coefficients<Value, Count> scaled(const Factor& factor,
                                               const Coefficients<Value, Count>& a) {
  Coefficients<Value, Count> result{};
  for (std::size_t i = 0; i < Count; ++i) {
    result[i] = factor * a[i];
  }
  return result;
}

template <class Value, std::size_t Count>
MZLES_KERNEL Coefficients<Value, Count> operator+(Coefficients<Value, Count> a,
                                                  const Coefficients<Value, Count>& b) {
  for (std::size_t i = 0; i < Count; ++i) {
    a[i] = a[i] + b[i];
  }
  return a;
}

template <class Value, std::size_t Count>
MZLES_KERNEL Coefficients<Value, Count> operator-(Coefficients<Value, Count> a,
                                                  const Coefficients<Value, Count>& b) {
  for (std::size_t i = 0; i < Count; ++i) {
    a[i] = a[i] - b[i];
  }
  return a;
}

/// For values at a point of the grid.
template <class Value>
MZLES_KERNEL Value inner(const Value& a, const Value& b) {
  return a * b;
}

/// Re(conj(a) b): one mode's share of the inner product <a,b>.
template <class Value>
MZLES_KERNEL Value inner(const Complex<Value>& a, const Complex<Value>& b) {
  return a.re * b.re + a.im * b.im;
}

template <class Value, std::size_t Count>
MZLES_KERNEL Value inner(const Coefficients<Value, Count>& a, const Coefficients<Value, Count>& b) {
  Value sum = inner(a[0], b[0]);
  for (std::size_t i = 1; i < Count; ++i) {
    sum += inner(a[i], b[i]);
  }
  return sum;
}

}  // namespace mzles
