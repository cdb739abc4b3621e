// The passes of a line transform. Sign is +1 on the way to the grid and -1 on the way back.
#pragma once

#include "kernels/cpu/butterfly.hpp"

namespace mzles::cpu {

/// Packs that are needed soon. Each butterfly fetches a few: in a burst they would stall the core.
struct Upcoming {
  const char* next = nullptr;
  Index stride_bytes = 0;
  Index count = 0;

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

/// A butterfly between load(leg) and store(leg, value), with twiddles on the grid's side.
template <class Real, int Sign, int Radix, bool Twiddled, class Load, class Store>
MZLES_KERNEL void twiddled_butterfly(const Complex<Real>* twiddles, const Load& load,
                                     const Store& store) {
  Legs<Real, Radix> x;
  unrolled<Radix>([&](auto leg) __attribute__((always_inline)) {
    if constexpr (Sign < 0 && Twiddled && leg > 0) {
      put(x[leg], settled(rotated_back(load(leg), twiddles[leg - 1].re, twiddles[leg - 1].im)));
    } else {
      put(x[leg], load(leg));
    }
  });
  butterfly<Real, Sign, Radix>(x);
  unrolled<Radix>([&](auto leg) __attribute__((always_inline)) {
    if constexpr (Sign > 0 && Twiddled && leg > 0) {
      store(leg, rotated(settled(x[leg]), twiddles[leg - 1].re, twiddles[leg - 1].im));
    } else {
      store(leg, x[leg]);
    }
  });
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
                 const Complex<Real>* twiddles, Upcoming& upcoming) {
  Upcoming ahead = upcoming;
  const Index span = points / Radix;
  Pack<Real> outside{};
  for (Index j = 0; j < span; ++j, twiddles += Radix - 1) {
    const auto place = [&](int leg) __attribute__((always_inline)) {
      const Index slot = j + leg * span;
      const bool is_negative = 2 * leg + 1 == Radix ? 2 * slot > points : 2 * leg >= Radix;
      const Index n = is_negative ? slot - points : slot;
      return (is_negative ? -n : n) <= highest ? modes + n : &outside;
    };
    const auto is_live = [](int leg) { return leg < Live || leg >= Radix - Live; };
    const auto load = [&](int leg) __attribute__((always_inline)) {
      return is_live(leg) ? settled(*place(leg)) : Pack<Real>{};
    };
    const auto store = [&](int leg, const Pack<Real>& value) __attribute__((always_inline)) {
      if (is_live(leg)) {
        put(*place(leg), value);
      }
    };
    ahead.fetch<Real, (Radix + 1) / 3>();
    if constexpr (Sign > 0) {
      twiddled_butterfly<Real, Sign, Radix, true>(twiddles, load, Strided<Real>{line + j, span});
    } else {
      twiddled_butterfly<Real, Sign, Radix, true>(twiddles, Strided<Real>{line + j, span}, store);
    }
  }
  upcoming = ahead;
}

template <class Real, int Sign, int Radix>
void twiddled_pass(Pack<Real>* line, Index points, Index span, const Complex<Real>* twiddles,
                   Upcoming& upcoming) {
  Upcoming ahead = upcoming;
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
  upcoming = ahead;
}

/// The pass next to the grid: neighbouring legs, no twiddles, and a stride on the grid's side.
template <class Real, int Sign, int Radix>
void plain_pass(Pack<Real>* line, Pack<Real>* grid, Index stride, Index points,
                Upcoming& upcoming) {
  Upcoming ahead = upcoming;
  for (const Pack<Real>* end = line + points; line < end; line += Radix, grid += Radix * stride) {
    ahead.fetch<Real, (Radix + 1) / 2>();
    const Strided<Real> near{line, 1};
    const Strided<Real> far{grid, stride};
    twiddled_butterfly<Real, Sign, Radix, false>(nullptr, Sign > 0 ? near : far,
                                                 Sign > 0 ? far : near);
  }
  upcoming = ahead;
}

template <class Real>
using PrunedPass = decltype(&pruned_pass<Real, 1, 2, 1>);
template <class Real>
using TwiddledPass = decltype(&twiddled_pass<Real, 1, 2>);
template <class Real>
using PlainPass = decltype(&plain_pass<Real, 1, 2>);

}  // namespace mzles::cpu
