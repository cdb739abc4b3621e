// Sums and maxima over modes, points or planes.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <limits>

#include "kernels/core/portable.hpp"

namespace mzles {

/// One member's sums over all modes, accumulated in double precision and in a fixed order.
template <std::size_t Count>
using Sums = std::array<double, Count>;

/// The most terms that one functor may sum.
inline constexpr Index max_sums = 8;

/// The maximum so far. A NaN travels as infinity, which no comparison loses.
MZLES_KERNEL double peak_with(double peak, double value) {
  return std::isnan(value) ? std::numeric_limits<double>::infinity() : larger(peak, value);
}

struct Add {
  MZLES_KERNEL double operator()(double a, double b) const { return a + b; }
};

struct Largest {
  MZLES_KERNEL double operator()(double a, double b) const { return peak_with(a, b); }
};

template <class Combine>
MZLES_KERNEL void take_in(double& total, double term) {
  total = Combine{}(total, term);
}

template <class Combine, std::size_t Count>
MZLES_KERNEL void take_in(Sums<Count>& total, const Sums<Count>& terms) {
  for (std::size_t i = 0; i < Count; ++i) {
    take_in<Combine>(total[i], terms[i]);
  }
}

}  // namespace mzles
