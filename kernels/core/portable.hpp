// What lets one formula serve both back ends.
//
// A functor is written for a `Value`: one real on the GPU, a SIMD vector of reals on the CPU.
// Arithmetic, comparisons and `?:` work on both; the functions here add the rest.
#pragma once

#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <type_traits>
#include <utility>

#ifdef __CUDACC__
#define MZLES_KERNEL __host__ __device__ __forceinline__
#else
#define MZLES_KERNEL inline __attribute__((always_inline))
#endif

namespace mzles {

using Index = std::int64_t;

MZLES_KERNEL constexpr Index divide_up(Index count, Index size) {
  return (count + size - 1) / size;
}

/// Calls body(0) ... body(Count - 1), each with its index as a compile-time constant.
template <int Count, class Body>
MZLES_KERNEL void unrolled([[maybe_unused]] const Body& body) {
  [&]<int... I>(std::integer_sequence<int, I...>) __attribute__((always_inline)) {
    (body(std::integral_constant<int, I>{}), ...);
  }(std::make_integer_sequence<int, Count>{});
}

/// Gives `b` where either is NaN, as the SIMD instruction does.
template <class Value>
MZLES_KERNEL Value larger(Value a, Value b) {
  return a > b ? a : b;
}

template <class Value>
MZLES_KERNEL Value smaller(Value a, Value b) {
  return a < b ? a : b;
}

template <class Value>
MZLES_KERNEL Value absolute(Value x) {
  return larger(x, -x);
}

template <class Value>
MZLES_KERNEL Value square_root(Value x) {
  if constexpr (std::is_floating_point_v<Value>) {
    return std::sqrt(x);
  } else {
    Value root{};
    for (std::size_t lane = 0; lane < sizeof(x) / sizeof(x[0]); ++lane) {
      root[lane] = std::sqrt(x[lane]);  // the compiler makes one instruction of this loop
    }
    return root;
  }
}

/// For the rare work that differs from lane to lane. A plain number has one lane.
template <class Value>
MZLES_KERNEL auto lane_of(const Value& x, [[maybe_unused]] int lane) {
  if constexpr (std::is_arithmetic_v<Value>) {
    return x;
  } else {
    return x[lane];
  }
}

template <class Value>
MZLES_KERNEL constexpr int lane_count() {
  if constexpr (std::is_arithmetic_v<Value>) {
    return 1;
  } else {
    return sizeof(Value) / sizeof(Value{}[0]);
  }
}

template <class Value, class Real>
MZLES_KERNEL void set_lane(Value& x, [[maybe_unused]] int lane, Real value) {
  if constexpr (std::is_arithmetic_v<Value>) {
    x = value;
  } else {
    x[lane] = value;
  }
}

inline constexpr auto inverse_factorials = [] {
  std::array<double, 22> inverses{1};
  for (std::size_t n = 1; n < inverses.size(); ++n) {
    inverses[n] = inverses[n - 1] / static_cast<double>(n);
  }
  return inverses;
}();

/// Adding this rounds to an integer and leaves it in the low bits.
template <class Real>
inline constexpr Real integer_rounder =
    static_cast<Real>(sizeof(Real) == sizeof(double) ? 0x1.8p52 : 0x1.8p23);

/// exp(r) - 1 by so many terms of Taylor's series, with the even and the odd powers in separate
/// chains to halve the latency.
template <std::size_t Terms, class Vector>
inline __attribute__((always_inline)) Vector expm1_series(Vector r) {
  using Real = std::remove_cvref_t<decltype(r[0])>;
  Vector even = Vector{} + Real(inverse_factorials[Terms - 1]);
  Vector odd = Vector{} + Real(inverse_factorials[Terms]);
  for (std::size_t term = Terms - 2; term > 0; term -= 2) {
    even = even * (r * r) + Real(inverse_factorials[term - 1]);
    odd = odd * (r * r) + Real(inverse_factorials[term]);
  }
  return (even + r * odd) * r;
}

/// exp(x) - 1 for x <= 0 in every lane: x = n ln 2 + r, then the series in r.
template <class Vector>
inline __attribute__((always_inline)) Vector lanewise_expm1(Vector x) {
  using Real = std::remove_cvref_t<decltype(x[0])>;
  using Bits = decltype(x < Real(0));
  constexpr bool wide = sizeof(Real) == sizeof(double);
  constexpr int mantissa = wide ? 52 : 23;
  constexpr int bias = wide ? 1023 : 127;
  constexpr std::size_t terms = wide ? 14 : 8;
  constexpr Real rounder = integer_rounder<Real>;

  x = smaller(larger(Vector{} - 80, x), Vector{} + 80);
  const Vector shifted = x * std::numbers::log2e_v<Real> + rounder;
  const Vector n = shifted - rounder;
  const Vector r = x - n * std::numbers::ln2_v<Real>;
  const auto power = std::bit_cast<Vector>((std::bit_cast<Bits>(shifted) + bias) << mantissa);
  return power * expm1_series<terms>(r) + (power - 1);
}

/// exp(x) - 1. Unlike exp(x), it keeps a slow decay in single precision.
template <class Value>
MZLES_KERNEL Value exp_minus_one(Value x) {
  if constexpr (std::is_floating_point_v<Value>) {
    return std::expm1(x);
  } else {
    return lanewise_expm1(x);
  }
}

/// The same, where |x| <= bound, which is largest in the last lane. Over a stage most modes change
/// little, and then a few terms give all digits.
template <class Value>
MZLES_KERNEL Value exp_minus_one(Value x, [[maybe_unused]] Value bound) {
  if constexpr (!std::is_floating_point_v<Value>) {
    if (bound[sizeof(x) / sizeof(x[0]) - 1] < 1.0F / 32) {
      constexpr std::size_t terms = sizeof(x[0]) == sizeof(double) ? 8 : 4;
      return expm1_series<terms>(x);
    }
  }
  return exp_minus_one(x);
}

}  // namespace mzles
