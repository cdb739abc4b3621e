// Sums of the states of a user's own equation, which are plain vectors on the host.
#pragma once

#include <cstddef>

namespace mzles {

/// a + factor b
template <class State>
State shifted(State a, double factor, const State& b) {
  for (std::size_t i = 0; i < a.size(); ++i) {
    a[i] += factor * b[i];
  }
  return a;
}

template <class State>
State scaled_state(double factor, const State& a) {
  return shifted(State(a.size()), factor, a);
}

}  // namespace mzles
