// Butterflies of 8, 12 and 16 legs, for a processor with 32 vector registers.
#pragma once

#include "kernels/core/butterfly.hpp"

namespace mzles::cpu {

/// A root of unity, as size x direction. One part of the direction is 1, so it costs two
/// fused multiply-adds, and the size joins the sum that follows.
template <class Real, int Sign, int Step, int Radix>
struct Root {
  static constexpr bool is_imaginary = 4 * Step == Radix;
  static constexpr long double size =
      Step == 0 || is_imaginary ? 1 : cosine_of_turns(1.0L * Step / Radix);

  template <class V>
  MZLES_KERNEL static Complex<V> direct(const Complex<V>& a) {
    if constexpr (Step == 0) {
      return get(a);
    } else if constexpr (is_imaginary) {
      return Sign > 0 ? times_i(a) : times_minus_i(a);
    } else {
      constexpr auto tangent = Real(Sign * root_sine<long double, Step, Radix> / size);
      return settled(Complex<V>{a.re - tangent * a.im, a.im + tangent * a.re});
    }
  }
};

/// A butterfly of four, whose leg j is first turned by j Step / Radix.
template <class Real, int Sign, int Step, int Radix, class V>
MZLES_KERNEL void turned_four_point_butterfly(Coefficients<V, 4>& x) {
  using One = Root<Real, Sign, Step, Radix>;
  using Two = Root<Real, Sign, 2 * Step, Radix>;
  using Three = Root<Real, Sign, 3 * Step, Radix>;
  constexpr auto odd_size = Real(One::size);
  const Complex<V> one = One::direct(x[1]);
  const Complex<V> two = Real(Two::size) * Two::direct(x[2]);
  const Complex<V> three = Real(Three::size / One::size) * Three::direct(x[3]);
  const Complex<V> sum = x[0] + two;
  const Complex<V> difference = x[0] - two;
  const Complex<V> odd_sum = odd_size * settled(one + three);
  const Complex<V> odd_difference = odd_size * settled(one - three);
  put(x[0], sum + odd_sum);
  put(x[2], sum - odd_sum);
  put(x[Sign > 0 ? 1 : 3], difference + times_i(odd_difference));
  put(x[Sign > 0 ? 3 : 1], difference - times_i(odd_difference));
}

/// `Parts` x 4 legs, between load(leg) and store(leg, value). If `Parts` is odd, Good and Thomas's
/// map spares the roots between the two.
template <class Real, int Sign, int Parts, class Load, class Store>
MZLES_KERNEL void composite_butterfly(const Load& load, const Store& store) {
  using V = decltype(load(0).re);
  constexpr int radix = 4 * Parts;
  constexpr bool is_odd = Parts % 2 == 1;
  std::array<Coefficients<V, Parts>, 4> inner;
  unrolled<4>([&](auto j) __attribute__((always_inline)) {
    unrolled<Parts>([&](auto i) __attribute__((always_inline)) {
      put(inner[j][i], load((4 * i + (is_odd ? Parts : 1) * j) % radix));
    });
    butterfly<Real, Sign, Parts>(inner[j]);
  });
  unrolled<Parts>([&](auto k) __attribute__((always_inline)) {
    constexpr int part = decltype(k)::value;
    Coefficients<V, 4> outer{get(inner[0][k]), get(inner[1][k]), get(inner[2][k]),
                             get(inner[3][k])};
    turned_four_point_butterfly<Real, Sign, is_odd ? 0 : part, radix>(outer);
    unrolled<4>([&](auto m) __attribute__((always_inline)) {
      constexpr int leg = part + Parts * decltype(m)::value;
      store(leg, outer[is_odd ? leg % 4 : m]);
    });
  });
}

}  // namespace mzles::cpu
