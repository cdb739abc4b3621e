// The passes of a line transform. Sign is +1 on the way to the grid and -1 on the way back.
#pragma once

#include "kernels/core/butterfly.hpp"
#include "kernels/cpu/simd.hpp"

namespace mzles::cpu {

/// Packs that are needed soon. Each butterfly fetches a few: in a burst they would stall the core.
/// It fits two registers: passed through memory, it would stall each call.
struct Upcoming {
  const char* next = nullptr;
  std::int32_t stride_bytes = 0;
  std::int32_t count = 0;

  template <class Real, int Packs>
  MZLES_KERNEL void fetch() {
    if (count > 0) {
      unrolled<Packs>([&](auto /*pack*/) __attribute__((always_inline)) {
        for (std::size_t byte = 0; byte < sizeof(Pack<Real>); byte += cache_line) {
          __builtin_prefetch(next + byte, 0, 2);
        }
        next += stride_bytes;
      });
      count -= Packs;
    }
  }
};

template <class V>
Upcoming upcoming(const Complex<V>* first, Index stride, Index count) {
  return {reinterpret_cast<const char*>(first),
          static_cast<std::int32_t>(stride * Index{sizeof(*first)}),
          static_cast<std::int32_t>(count)};
}

/// A butterfly between load(leg) and store(leg, value), with twiddles on the grid's side.
template <class Real, int Sign, int Radix, bool Twiddled, class Load, class Store>
MZLES_KERNEL void twiddled_butterfly(const Complex<Real>* twiddles, const Load& load,
                                     const Store& store) {
  const auto put_turned = [&](int leg, const Pack<Real>& value) __attribute__((always_inline)) {
    if (Sign > 0 && Twiddled && leg > 0) {
      store(leg, rotated(settled(value), twiddles[leg - 1].re, twiddles[leg - 1].im));
    } else {
      store(leg, value);
    }
  };
  if constexpr (Radix == 8 && (Sign > 0 || !Twiddled)) {
    eight_point_butterfly<Real, Sign>(load, put_turned);
    return;
  }
  Legs<Real, Radix> x;
  unrolled<Radix>([&](auto leg) __attribute__((always_inline)) {
    if constexpr (Sign < 0 && Twiddled && leg > 0) {
      put(x[leg], settled(rotated_back(load(leg), twiddles[leg - 1].re, twiddles[leg - 1].im)));
    } else {
      put(x[leg], load(leg));
    }
  });
  if constexpr (Radix == 8) {
    eight_point_butterfly<Real, Sign>(
        [&](int leg) __attribute__((always_inline)) { return get(x[leg]); }, put_turned);
  } else {
    butterfly<Real, Sign, Radix>(x);
    unrolled<Radix>([&](auto leg) __attribute__((always_inline)) { put_turned(leg, x[leg]); });
  }
}

template <class Real>
struct Strided {
  Pack<Real>* first;
  Index stride;

  MZLES_KERNEL Pack<Real> operator()(int leg) const { return settled(first[leg * stride]); }
  MZLES_KERNEL void operator()(int leg, const Pack<Real>& value) const {
    put(first[leg * stride], value);
  }
};

/// The pass next to the modes. Only `Live` legs at either end can lie within the band.
template <class Real, int Sign, int Radix, int Live>
void pruned_pass(Pack<Real>* modes, Index highest, Pack<Real>* line, Index points,
                 const Complex<Real>* twiddles, Upcoming& wanted) {
  Upcoming ahead{wanted.next, wanted.stride_bytes, wanted.count};
  const Index span = points / Radix;
  Pack<Real> outside{};
  const auto one_butterfly = [&](Index j, auto is_checked) __attribute__((always_inline)) {
    const auto place = [&](int leg) __attribute__((always_inline)) {
      const Index slot = j + leg * span;
      const bool is_negative = 2 * leg + 1 == Radix ? 2 * slot > points : 2 * leg >= Radix;
      const Index n = is_negative ? slot - points : slot;
      return !is_checked || (is_negative ? -n : n) <= highest ? modes + n : &outside;
    };
    const auto is_live = [](int leg) { return smaller(leg, Radix - 1 - leg) < Live; };
    const auto load = [&](int leg) __attribute__((always_inline)) {
      return is_live(leg) ? settled(*place(leg)) : Pack<Real>{};
    };
    const auto store = [&](int leg, const Pack<Real>& value) __attribute__((always_inline)) {
      if (is_live(leg)) {
        put(*place(leg), value);
      }
    };
    ahead.fetch<Real, (Radix + 1) / 3>();
    const Strided<Real> legs{line + j, span};
    if constexpr (Sign > 0) {
      twiddled_butterfly<Real, Sign, Radix, true>(twiddles + j * (Radix - 1), load, legs);
    } else {
      twiddled_butterfly<Real, Sign, Radix, true>(twiddles + j * (Radix - 1), legs, store);
    }
  };
  // Between these two, every live leg is within the band.
  const Index first = smaller(span, larger<Index>(0, Live * span - highest));
  const Index end = larger(first, smaller(span, highest + 1 - (Live - 1) * span));
  for (Index j = first; j < end; ++j) {
    one_butterfly(j, std::false_type{});
  }
  for (Index j = end; j < span + first; ++j) {
    one_butterfly(j < span ? j : j - span, std::true_type{});
  }
  wanted.next = ahead.next;
  wanted.count = ahead.count;
}

template <class Real, int Sign, int Radix>
void twiddled_pass(Pack<Real>* line, Index points, Index span, const Complex<Real>* twiddles,
                   Upcoming& wanted) {
  Upcoming ahead{wanted.next, wanted.stride_bytes, wanted.count};
  for (Pack<Real>* group = line; group < line + points; group += Radix * span) {
    const Strided<Real> first{group, span};
    ahead.fetch<Real, (Radix + 1) / 3>();
    twiddled_butterfly<Real, Sign, Radix, false>(twiddles, first, first);
    for (Index j = 1; j < span; ++j) {
      const Strided<Real> legs{group + j, span};
      ahead.fetch<Real, (Radix + 1) / 3>();
      twiddled_butterfly<Real, Sign, Radix, true>(twiddles + j * (Radix - 1), legs, legs);
    }
  }
  wanted.next = ahead.next;
  wanted.count = ahead.count;
}

/// The pass next to the grid: neighbouring legs, no twiddles, and a stride on the grid's side.
template <class Real, int Sign, int Radix>
void plain_pass(Pack<Real>* line, Pack<Real>* grid, Index stride, Index points, Upcoming& wanted) {
  Upcoming ahead{wanted.next, wanted.stride_bytes, wanted.count};
  for (const Pack<Real>* end = line + points; line < end; line += Radix, grid += Radix * stride) {
    ahead.fetch<Real, (Radix + 1) / 2>();
    const Strided<Real> near{line, 1};
    const Strided<Real> far{grid, stride};
    twiddled_butterfly<Real, Sign, Radix, false>(nullptr, Sign > 0 ? near : far,
                                                 Sign > 0 ? far : near);
  }
  wanted.next = ahead.next;
  wanted.count = ahead.count;
}

template <class Real>
using PrunedPass = decltype(&pruned_pass<Real, 1, 2, 1>);
template <class Real>
using TwiddledPass = decltype(&twiddled_pass<Real, 1, 2>);
template <class Real>
using PlainPass = decltype(&plain_pass<Real, 1, 2>);

}  // namespace mzles::cpu
