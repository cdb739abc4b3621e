// Turning a mode's phase, which moves its wave.
#pragma once

#include "kernels/core/complex.hpp"

namespace mzles {

/// exp(i angle) - 1. Unlike the factor itself, it keeps a slow turn in single precision. With
/// angle = n pi + r it is Taylor's series in r, which suits SIMD lanes and needs no table on a GPU.
template <class Real, class Value>
MZLES_KERNEL Complex<Value> turn_minus_one(Value angle) {
  constexpr std::size_t terms = sizeof(Real) == sizeof(double) ? 20 : 12;
  const auto nearest_integer = [](Value x) {
    return x + integer_rounder<Real> - integer_rounder<Real>;
  };
  const Value n = nearest_integer(angle * std::numbers::inv_pi_v<Real>);
  const Value r = angle - n * std::numbers::pi_v<Real>;
  const Value square = -r * r;
  constexpr auto last_even = Real(inverse_factorials[terms]);
  constexpr auto last_odd = Real(inverse_factorials[terms + 1]);
  Value cosine = Value{} + last_even;
  Value sine = Value{} + last_odd;
  unrolled<terms / 2 - 1>([&](auto i) {
    constexpr auto even = Real(inverse_factorials[terms - 2 * i - 2]);
    constexpr auto odd = Real(inverse_factorials[terms - 2 * i - 1]);
    cosine = cosine * square + even;
    sine = sine * square + odd;
  });
  cosine *= square;
  sine = r + r * square * sine;
  const auto is_even = 2 * nearest_integer(n / 2) == n;
  return {is_even ? cosine : -2 - cosine, is_even ? sine : -sine};
}

/// a (1 + change)
template <class Value>
MZLES_KERNEL Complex<Value> turned(const Complex<Value>& a, const Complex<Value>& change) {
  return a + rotated(a, change.re, change.im);
}

}  // namespace mzles
