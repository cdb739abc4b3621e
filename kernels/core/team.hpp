// A team shares the work along y of one member or of one column. On the GPU it is threads of a
// block.
//
// Every thread of the team runs the functor, and so must make the same calls. The functor writes
// only inside them, and each returns when the whole team is done with it.
#pragma once

#include "kernels/core/totals.hpp"

namespace mzles {

/// The team of one thread, which the CPU uses.
struct Alone {
  /// Calls visit(i) for each i < count, in any order.
  template <class Visit>
  MZLES_KERNEL void for_each(Index count, const Visit& visit) const {
    for (Index i = 0; i < count; ++i) {
      visit(i);
    }
  }

  /// For a member. A term is a double or Sums, and all threads get the total.
  template <class Combine, class Term>
  MZLES_KERNEL auto total(Index count, const Term& term) const {
    decltype(term(count)) result{};
    for_each(count, [&](Index i) { take_in<Combine>(result, term(i)); });
    return result;
  }

  /// For a column. Calls take(i, term(0) + ... + term(i)) for each i < count.
  template <class Term, class Take>
  MZLES_KERNEL void running_sums(Index count, const Term& term, const Take& take) const {
    decltype(term(count)) sum{};
    for (Index i = 0; i < count; ++i) {
      sum = sum + term(i);
      take(i, sum);
    }
  }
};

template <class Team, class Term>
MZLES_KERNEL auto sum_of(const Team& team, Index count, const Term& term) {
  return team.template total<Add>(count, term);
}

/// At least 0.
template <class Team, class Term>
MZLES_KERNEL auto largest_of(const Team& team, Index count, const Term& term) {
  return team.template total<Largest>(count, term);
}

template <class Team, class Act>
MZLES_KERNEL void once(const Team& team, const Act& act) {
  team.for_each(1, [&](Index /*only*/) { act(); });
}

}  // namespace mzles
