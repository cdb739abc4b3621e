// The compiler's vector types, as wide as the target's registers.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <utility>

#ifdef __x86_64__
#include <immintrin.h>
#endif

#include "kernels/core/complex.hpp"

namespace mzles::cpu {

#if defined(__AVX512F__)
inline constexpr int vector_bytes = 64;
#elif defined(__AVX__)
inline constexpr int vector_bytes = 32;
#else
inline constexpr int vector_bytes = 16;
#endif

inline constexpr int vector_registers = vector_bytes == 64 ? 32 : 16;
inline constexpr int cache_line = 64;

template <class Real, int Bytes = vector_bytes>
struct VectorOf {
  using Type [[gnu::vector_size(Bytes)]] = Real;
};

template <class Real>
using Vector = typename VectorOf<Real>::Type;

/// One complex number in each lane, real and imaginary parts apart.
template <class Real>
using Pack = Complex<Vector<Real>>;

/// What a butterfly works on.
template <class Real, int Radix>
using Legs = std::array<Pack<Real>, Radix>;

template <class Real>
inline constexpr int lanes = vector_bytes / sizeof(Real);

/// How many packs hold the modes nz = 0 ... highest.
template <class Real>
constexpr Index blocks_for(Index highest) {
  return divide_up(highest + 1, lanes<Real>);
}

/// Interleaves runs of `Run` lanes from the low or the high half of each group of `Group` lanes.
template <int Run, int Group, bool High, class V, int... Lane>
MZLES_KERNEL V interleave(V a, V b, std::integer_sequence<int, Lane...> /*lanes*/) {
  constexpr int width = sizeof...(Lane);
  return __builtin_shufflevector(
      a, b,
      (Lane / Group * Group + (High ? Group / 2 : 0) + Lane % Group / (2 * Run) * Run + Lane % Run +
       Lane / Run % 2 * width)...);
}

/// Transposes a square of lanes: first within 16-byte groups, where shuffles are cheapest, then
/// the groups among themselves.
template <class Real, int Step = 1>
MZLES_KERNEL void transpose(std::array<Vector<Real>, lanes<Real>>& rows) {
  constexpr int width = lanes<Real>;
  constexpr int narrow = 16 / sizeof(Real);
  constexpr auto each_lane = std::make_integer_sequence<int, width>{};
  constexpr bool within = Step < narrow;
  constexpr int run = within ? 1 : Step;
  constexpr int group = within ? narrow : 2 * Step;
  const auto old = rows;
  unrolled<width / 2>([&](auto pair) __attribute__((always_inline)) {
    constexpr int base = pair / (group / 2) * group;
    constexpr int offset = pair % (group / 2);
    constexpr int low = within ? base + 2 * offset : base + offset;
    const auto a = old[base + offset];
    const auto b = old[base + offset + group / 2];
    rows[low] = interleave<run, group, false>(a, b, each_lane);
    rows[low + run] = interleave<run, group, true>(a, b, each_lane);
  });
  if constexpr (2 * Step < width) {
    transpose<Real, 2 * Step>(rows);
  }
}

/// Transposes `lanes` packs at `from` into `lanes` packs at `to`.
template <class Real>
MZLES_KERNEL void transpose_packs(const Pack<Real>* from, Pack<Real>* to) {
  std::array<Vector<Real>, lanes<Real>> re;
  std::array<Vector<Real>, lanes<Real>> im;
  unrolled<lanes<Real>>([&](auto i) __attribute__((always_inline)) { re[i] = from[i].re; });
  transpose<Real>(re);
  unrolled<lanes<Real>>([&](auto i) __attribute__((always_inline)) { to[i].re = re[i]; });
  unrolled<lanes<Real>>([&](auto i) __attribute__((always_inline)) { im[i] = from[i].im; });
  transpose<Real>(im);
  unrolled<lanes<Real>>([&](auto i) __attribute__((always_inline)) { to[i].im = im[i]; });
}

/// A store that bypasses the cache, and so does not first read the line that it fills.
template <class V>
MZLES_KERNEL void stream(V* to, V value) {
#if defined(__AVX512F__)
  _mm512_stream_si512(reinterpret_cast<__m512i*>(to), reinterpret_cast<__m512i>(value));
#elif defined(__AVX__)
  _mm256_stream_si256(reinterpret_cast<__m256i*>(to), reinterpret_cast<__m256i>(value));
#elif defined(__x86_64__)
  _mm_stream_si128(reinterpret_cast<__m128i*>(to), reinterpret_cast<__m128i>(value));
#else
  *to = value;
#endif
}

template <class V>
MZLES_KERNEL void stream(Complex<V>* to, Complex<V> value) {
  stream(&to->re, value.re);
  stream(&to->im, value.im);
}

/// Makes this thread's streamed stores visible to the others.
MZLES_KERNEL void finish_streaming() {
#ifdef __x86_64__
  _mm_sfence();
#endif
}

/// Doubles with the same sum over their lanes.
MZLES_KERNEL Vector<double> in_double(Vector<double> values) {
  return values;
}
MZLES_KERNEL Vector<double> in_double(Vector<float> values) {
  const auto wide = __builtin_convertvector(values, VectorOf<double, 2 * vector_bytes>::Type);
  const auto halves = std::bit_cast<std::array<Vector<double>, 2>>(wide);
  return halves[0] + halves[1];
}

template <class Doubles>
MZLES_KERNEL double sum_of_lanes(Doubles values) {
  if constexpr (sizeof(values) == 2 * sizeof(double)) {
    return values[0] + values[1];
  } else {
    using Half = typename VectorOf<double, sizeof(values) / 2>::Type;
    const auto halves = std::bit_cast<std::array<Half, 2>>(values);
    return sum_of_lanes(halves[0] + halves[1]);
  }
}

}  // namespace mzles::cpu
