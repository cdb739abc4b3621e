// Small discrete Fourier transforms held in registers: x_k <- sum_j x_j exp(Sign 2 pi i jk / R).
#pragma once

#include <numbers>

#include "kernels/core/complex.hpp"

namespace mzles {

/// The same value, computed once. Left alone, GCC repeats loads, products and differences.
template <class V>
MZLES_KERNEL Complex<V> settled(const Complex<V>& value) {
  V re = value.re;
  V im = value.im;
#if defined(__x86_64__) && !defined(MZLES_CUDA_MODULE)
  asm("" : "+v"(re), "+v"(im));
#endif
  return {re, im};
}

/// cos(2 pi turns) by Taylor's series, since std::cos is not constexpr.
constexpr long double cosine_of_turns(long double turns) {
  const long double angle = 2 * std::numbers::pi_v<long double> * turns;
  long double term = 1;
  long double sum = 1;
  for (int n = 2; n < 60; n += 2) {
    term *= -angle * angle / (n * (n - 1));
    sum += term;
  }
  return sum;
}

template <class Real, int Step, int Radix>
inline constexpr auto root_cosine = static_cast<Real>(cosine_of_turns(1.0L * Step / Radix));
template <class Real, int Step, int Radix>
inline constexpr auto root_sine = static_cast<Real>(cosine_of_turns(1.0L * Step / Radix - 0.25L));

/// a + Sign i b and a - Sign i b, with no negation.
template <int Sign, class V>
MZLES_KERNEL void plus_minus_i(const Complex<V>& a, const Complex<V>& turned, Complex<V>& plus,
                               Complex<V>& minus) {
  const Complex<V> b = settled(turned);
  put(Sign > 0 ? plus : minus, {a.re - b.im, a.im + b.re});
  put(Sign > 0 ? minus : plus, {a.re + b.im, a.im - b.re});
}

template <class Real, int Sign, int Radix, class V>
MZLES_KERNEL void butterfly(Coefficients<V, Radix>& x);

/// An odd prime: legs j and R - j share their cosines and sines.
template <class Real, int Sign, int Radix, class V>
MZLES_KERNEL void prime_butterfly(Coefficients<V, Radix>& x) {
  constexpr int half = Radix / 2;
  const Complex<V> first = get(x[0]);
  Coefficients<V, half> sums;
  Coefficients<V, half> differences;
  unrolled<half>([&](auto j) __attribute__((always_inline)) {
    sums[j] = x[j + 1] + x[Radix - 1 - j];
    differences[j] = x[j + 1] - x[Radix - 1 - j];
    x[0] = x[0] + sums[j];
  });
  unrolled<half>([&](auto k) __attribute__((always_inline)) {
    Complex<V> even = get(first);
    Complex<V> odd{};
    unrolled<half>([&](auto j) __attribute__((always_inline)) {
      constexpr int step = (decltype(j)::value + 1) * (decltype(k)::value + 1) % Radix;
      constexpr Real cosine = root_cosine<Real, step, Radix>;
      constexpr Real sine = root_sine<Real, step, Radix>;
      even = even + cosine * sums[j];
      odd = odd + sine * differences[j];
    });
    plus_minus_i<Sign>(even, odd, x[k + 1], x[Radix - 1 - k]);
  });
}

/// Good and Thomas's map for 2 x 3, which needs no twiddles.
template <class Real, int Sign, class V>
MZLES_KERNEL void six_point_butterfly(Coefficients<V, 6>& x) {
  Coefficients<V, 3> even{x[0] + x[3], x[2] + x[5], x[4] + x[1]};
  Coefficients<V, 3> odd{x[0] - x[3], x[2] - x[5], x[4] - x[1]};
  butterfly<Real, Sign, 3>(even);
  butterfly<Real, Sign, 3>(odd);
  unrolled<3>([&](auto k) __attribute__((always_inline)) {
    put(x[4 * k % 6], even[k]);
    put(x[(4 * k + 3) % 6], odd[k]);
  });
}

/// The split radix, between load(leg) and store(leg, value). It loads the odd legs twice and stores
/// the even ones early, which keeps it within 16 registers, in place or not.
template <class Real, int Sign, class Load, class Store>
MZLES_KERNEL void eight_point_butterfly(const Load& load, const Store& store) {
  using V = decltype(load(0).re);
  Coefficients<V, 4> x{load(0), load(2), load(4), load(6)};
  butterfly<Real, Sign, 4>(x);
  const auto finish = [&](int leg, const Complex<V>& plus, const Complex<V>& minus)
                          __attribute__((always_inline)) {
                            store(leg, plus);
                            store(leg + 4, minus);
                          };
  Complex<V> a;
  Complex<V> b;
  const Complex<V> first_sum = load(1) + load(5);
  const Complex<V> second_sum = load(3) + load(7);
  plus_minus_i<Sign>(x[2], first_sum - second_sum, a, b);
  finish(2, a, b);
  const Complex<V> sum = first_sum + second_sum;
  finish(0, x[0] + sum, x[0] - sum);

  constexpr Real half_root = root_cosine<Real, 1, 8>;
  Complex<V> unused;
  plus_minus_i<Sign>(load(1) - load(5), load(3) - load(7), a, b);
  plus_minus_i<Sign>(get(a), get(a), a, unused);
  plus_minus_i<Sign>(get(b), get(b), unused, b);
  finish(1, x[1] + half_root * a, x[1] - half_root * a);
  finish(3, x[3] - half_root * b, x[3] + half_root * b);
}

template <class Real, int Sign, int Radix, class V>
MZLES_KERNEL void butterfly(Coefficients<V, Radix>& x) {
  if constexpr (Radix == 2) {
    const Complex<V> difference = x[0] - x[1];
    put(x[0], x[0] + x[1]);
    put(x[1], difference);
  } else if constexpr (Radix == 4) {
    const Complex<V> sum = x[0] + x[2];
    const Complex<V> difference = x[0] - x[2];
    const Complex<V> odd_sum = x[1] + x[3];
    const Complex<V> odd_difference = x[1] - x[3];
    put(x[0], sum + odd_sum);
    put(x[2], sum - odd_sum);
    plus_minus_i<Sign>(difference, odd_difference, x[1], x[3]);
  } else if constexpr (Radix == 3 || Radix == 5) {
    prime_butterfly<Real, Sign, Radix>(x);
  } else if constexpr (Radix == 6) {
    six_point_butterfly<Real, Sign>(x);
  }
}

}  // namespace mzles
