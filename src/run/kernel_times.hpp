// The stored times of a kernel reconstruction, and what it asks of a case.
#pragma once

#include <vector>

#include "kernels/core/portable.hpp"
#include "mzles/case.hpp"

namespace mzles {

/// Times are counted in spacings from the start.
struct KernelTimes {
  double start = 0;
  double spacing = 0;
  Index most_lag = 0;
  std::vector<Index> outputs;  // the last is the end

  double time_at(Index place) const;
};

/// Throws an InputError that lists all that keeps the case from `mzles kernel`.
KernelTimes kernel_times(const Case& spec);

}  // namespace mzles
