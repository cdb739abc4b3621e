// The work of a closure's term, and what can be told of its stiffness from that.
#pragma once

#include <cmath>
#include <limits>

#include "kernels/core/case_state.hpp"
#include "kernels/core/storage.hpp"
#include "kernels/core/totals.hpp"

namespace mzles {

/// |u|^2, |s|^2 and <u,s>; then |u|^2 and <u,s> beyond half the cutoff.
using WorkSums = Sums<5>;

template <class Value, std::size_t Count>
MZLES_KERNEL std::array<Value, 5> work_terms(const Coefficients<Value, Count>& u,
                                             const Coefficients<Value, Count>& s, Value is_fine) {
  return {inner(u, u), inner(s, s), inner(u, s), is_fine * inner(u, u), is_fine * inner(u, s)};
}

struct DoNothing {
  template <class Item>
  MZLES_KERNEL void operator()(const Item& /*item*/) const {}
};

/// first(mode) makes w the closure's term.
template <class Flow, class Real, class First>
struct WorkTerms {
  First first;
  FieldView<Real> u;
  FieldView<Real> w;
  Band coarse;

  template <class Mode>
  MZLES_KERNEL auto operator()(const Mode& mode) const {
    first(mode);
    return work_terms(read<Flow::velocities>(mode, u), read<Flow::velocities>(mode, w),
                      1 - mode.inside(coarse));
  }
};

/// first(member) sets the fit, and this adds the work to it.
template <class Real, class First>
struct NoteWork {
  First first;
  const WorkSums* sums;
  ClosureFit* fits;

  MZLES_KERNEL void operator()(Index member) const {
    first(member);
    const auto& [square, force_square, power, fine_square, fine_power] = sums[member];
    ClosureFit& fit = fits[member];
    if (fit.may_feed) {
      fit.work = {std::sqrt(square), std::sqrt(force_square), power};
    }
    if (fit.is_guessed && fine_power < 0) {
      // The mean rate at which the fine modes are damped. A mode that starts to go unstable soon
      // leads that mean, while it is still far too weak to matter.
      constexpr double round_off = 100 * std::numeric_limits<Real>::epsilon();
      fit.stiffness = -3 * fine_power / (fine_square + round_off * round_off * square);
    }
  }
};

}  // namespace mzles
