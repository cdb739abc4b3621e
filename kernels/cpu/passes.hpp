// The passes of a line transform. Sign is +1 on the way to the grid and -1 on the way back.
#pragma once

#include "kernels/cpu/upcoming.hpp"
#include "kernels/cpu/wide_butterfly.hpp"

namespace mzles::cpu {

/// A butterfly between load(leg) and store(leg, value), with twiddles on the grid's side.
template <class Real, int Sign, int Radix, bool Twiddled, class Load, class Store>
MZLES_KERNEL void twiddled_butterfly(const Complex<Real>* twiddles, const Load& load,
                                     const Store& store) {
  const auto get_turned = [&](int leg) __attribute__((always_inline)) {
    return Sign < 0 && Twiddled && leg > 0
               ? settled(rotated_back(load(leg), twiddles[leg - 1].re, twiddles[leg - 1].im))
               : load(leg);
  };
  const auto put_turned = [&](int leg, const Pack<Real>& value) __attribute__((always_inline)) {
    if (Sign > 0 && Twiddled && leg > 0) {
      store(leg, rotated(settled(value), twiddles[leg - 1].re, twiddles[leg - 1].im));
    } else {
      store(leg, value);
    }
  };
  if constexpr (Radix >= 8 && vector_registers >= 32) {
    composite_butterfly<Real, Sign, Radix / 4>(get_turned, put_turned);
  } else if constexpr (Radix == 8 && (Sign > 0 || !Twiddled)) {
    eight_point_butterfly<Real, Sign>(load, put_turned);
  } else {
    Legs<Real, Radix> x;
    unrolled<Radix>([&](auto leg) __attribute__((always_inline)) { put(x[leg], get_turned(leg)); });
    if constexpr (Radix == 8) {
      eight_point_butterfly<Real, Sign>(
          [&](int leg) __attribute__((always_inline)) { return get(x[leg]); }, put_turned);
    } else {
      butterfly<Real, Sign, Radix>(x);
      unrolled<Radix>([&](auto leg) __attribute__((always_inline)) { put_turned(leg, x[leg]); });
    }
  }
}

/// The same value, which the compiler cannot follow from turn to turn of a loop. Left alone, GCC
/// keeps a pointer in memory for each leg.
template <class T>
MZLES_KERNEL T opaque(T value) {
  asm volatile("" : "+r"(value));
  return value;
}

template <class Real, bool Streams = false>
struct Strided {
  Pack<Real>* first;
  Index stride;

  MZLES_KERNEL Pack<Real> operator()(int leg) const { return settled(first[leg * stride]); }
  MZLES_KERNEL void operator()(int leg, const Pack<Real>& value) const {
    if constexpr (Streams) {
      stream(first + leg * stride, value);
    } else {
      put(first[leg * stride], value);
    }
  }
};

/// The pass next to the modes. `Live` legs at either end reach into the band, whose edge crosses
/// the last of them.
template <class Real, int Sign, int Radix, int Live>
void pruned_pass(Pack<Real>* modes, Index highest, Pack<Real>* line, Index points,
                 const Complex<Real>* twiddles, Upcoming ahead) {
  Fetcher<Real> fetcher(ahead, points);
  Pack<Real> outside{};
  const auto depth = [](int leg) { return smaller(leg, Radix - 1 - leg) + 1; };
  for (Index j = 0; j < points / Radix; ++j, twiddles += Radix - 1) {
    const Index span = opaque(points / Radix);
    Pack<Real>* first = opaque(modes + j);
    const auto place = [&](int leg) __attribute__((always_inline)) {
      const bool is_negative =
          2 * leg + 1 == Radix ? 2 * (j + leg * span) > points : 2 * leg >= Radix;
      const Index offset = (is_negative ? leg - Radix : leg) * span;
      const bool is_inside =
          depth(leg) < Live || (is_negative ? -(j + offset) : j + offset) <= highest;
      return is_inside ? first + offset : &outside;
    };
    const auto load = [&](int leg) __attribute__((always_inline)) {
      return depth(leg) <= Live ? settled(*place(leg)) : Pack<Real>{};
    };
    const auto store = [&](int leg, const Pack<Real>& value) __attribute__((always_inline)) {
      if (depth(leg) <= Live) {
        put(*place(leg), value);
      }
    };
    fetcher.keep_pace(Radix);
    const Strided<Real> legs{opaque(line + j), span};
    if constexpr (Sign > 0) {
      twiddled_butterfly<Real, Sign, Radix, true>(twiddles, load, legs);
    } else {
      twiddled_butterfly<Real, Sign, Radix, true>(twiddles, legs, store);
    }
  }
}

template <class Real, int Sign, int Radix>
void twiddled_pass(Pack<Real>* line, Index points, Index span, const Complex<Real>* twiddles,
                   Upcoming ahead) {
  Fetcher<Real> fetcher(ahead, points);
  for (Pack<Real>* group = line; group < line + points; group += Radix * span) {
    const Strided<Real> first{group, span};
    fetcher.keep_pace(Radix);
    twiddled_butterfly<Real, Sign, Radix, false>(twiddles, first, first);
    for (Index j = 1; j < span; ++j) {
      const Strided<Real> legs{group + j, span};
      fetcher.keep_pace(Radix);
      twiddled_butterfly<Real, Sign, Radix, true>(twiddles + j * (Radix - 1), legs, legs);
    }
  }
}

/// The pass next to the grid: neighbouring legs, no twiddles, and a stride on the grid's side.
template <class Real, int Sign, int Radix, bool Streams = false>
void plain_pass(Pack<Real>* line, Pack<Real>* grid, Index stride, Index points, Upcoming ahead) {
  Fetcher<Real> fetcher(ahead, points);
  for (const Pack<Real>* end = line + points; line < end; line += Radix, grid += Radix * stride) {
    fetcher.keep_pace(Radix);
    const Strided<Real> near{line, 1};
    const Strided<Real, Streams> far{grid, stride};
    if constexpr (Sign > 0) {
      twiddled_butterfly<Real, Sign, Radix, false>(nullptr, near, far);
    } else {
      twiddled_butterfly<Real, Sign, Radix, false>(nullptr, far, near);
    }
  }
}

template <class Real>
using PrunedPass = decltype(&pruned_pass<Real, 1, 2, 1>);
template <class Real>
using TwiddledPass = decltype(&twiddled_pass<Real, 1, 2>);
template <class Real>
using PlainPass = decltype(&plain_pass<Real, 1, 2>);

}  // namespace mzles::cpu
