// The team of one item on the CPU: a thread, whose SIMD lanes share a sum along arrays.
#pragma once

#include <cstring>

#include "kernels/core/team.hpp"
#include "kernels/cpu/simd.hpp"

namespace mzles::cpu {

struct ItemTeam : Alone {
  /// Sums terms(at) over `count` places, where at(array) is an array's value there, as a double.
  /// The terms must vanish where all those values do.
  template <class Terms>
  MZLES_KERNEL auto total_along(Index count, const Terms& terms) const {
    const auto terms_at = [&](Index first, Index width) __attribute__((always_inline)) {
      return terms([&]<class Real>(const Real* array) __attribute__((always_inline)) {
        typename VectorOf<Real, lanes<double> * sizeof(Real)>::Type values{};
        std::memcpy(&values, array + first, static_cast<std::size_t>(width) * sizeof(Real));
        return __builtin_convertvector(values, Vector<double>);
      });
    };
    const Index whole = count - count % lanes<double>;
    auto totals = terms_at(whole, count - whole);
    for (Index first = 0; first < whole; first += lanes<double>) {
      const auto more = terms_at(first, lanes<double>);
      for (std::size_t i = 0; i < totals.size(); ++i) {
        totals[i] += more[i];
      }
    }
    Sums<std::tuple_size_v<decltype(totals)>> sums{};
    for (std::size_t i = 0; i < sums.size(); ++i) {
      sums[i] = sum_of_lanes(totals[i]);
    }
    return sums;
  }

  /// Adds 1 to a count that the team shares.
  MZLES_KERNEL static void tally(unsigned& count) { ++count; }
};

}  // namespace mzles::cpu
