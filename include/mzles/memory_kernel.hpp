// The memory behind the subgrid term, reconstructed along a full-order run by the orthogonal ODE
// of Parish and Duraisamy (2017). docs/apriori.md has the equations.
#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "mzles/run.hpp"

namespace mzles {

/// As `mzles kernel` does it. `chunk` limits the members that advance together, unless it is 0.
/// Gives whether it finished.
bool reconstruct_kernel(const Case& spec, const RunOptions& options, std::int64_t chunk = 0);

/// An equation of your own, d(phi)/dt = residual(phi), whose first `resolved` entries are kept.
struct SplitSystem {
  std::function<std::vector<double>(const std::vector<double>&)> residual;
  std::size_t resolved = 0;
  double epsilon = 1e-7;      // the orthogonal ODE starts from u + epsilon R(u)
  std::int64_t substeps = 1;  // Runge-Kutta steps between two stored times
};

/// The memory at the last of the states, which are `spacing` apart and start with no unresolved
/// part. It runs on the host, and throws a RunError if `substeps` are too few to be stable.
std::vector<double> reconstruct_memory(const SplitSystem& system,
                                       const std::vector<std::vector<double>>& trajectory,
                                       double spacing);

}  // namespace mzles
