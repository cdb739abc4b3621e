// The memory behind the subgrid term, reconstructed along a full-order run by the orthogonal ODE
// of Parish and Duraisamy (2017). docs/apriori.md has the equations.
#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <vector>

#include "mzles/memory_closure.hpp"
#include "mzles/run.hpp"

namespace mzles {

/// As `mzles kernel` does it. `chunk` limits the members that advance together, unless it is 0.
/// Gives whether it finished.
bool reconstruct_kernel(const Case& spec, const RunOptions& options, std::int64_t chunk = 0);

struct ReconstructionOptions {
  std::int64_t substeps = 1;  // Runge-Kutta steps between two stored times
  double max_lag = std::numeric_limits<double>::infinity();  // where the integral is cut
  double epsilon = 0;  // the orthogonal ODE starts from u + epsilon R(u); 0 scales it to u and R(u)
};

/// At the time t of the last state. Entry j of a list is for the lag s of j spacings.
template <class Scalar>
struct Reconstruction {
  std::vector<Scalar> memory;
  std::vector<std::vector<Scalar>> kernel;  // K(u(t - s), s)
  std::vector<double> integrand;            // <u(t), K(u(t - s), s)>
  double memory_length = 0;                 // the first lag that holds 95% of <u(t), memory>
};

/// For an equation of your own, along states that are `spacing` apart and start with no unresolved
/// part. It runs on the host, and throws a RunError if the substeps are too few to be stable.
template <class Scalar>
Reconstruction<Scalar> reconstruct_memory(const MemoryClosure<Scalar>& closure,
                                          const std::vector<std::vector<Scalar>>& trajectory,
                                          double spacing,
                                          const ReconstructionOptions& options = {});

/// A real equation d(phi)/dt = residual(phi), whose first `resolved` entries are kept.
struct SplitSystem {
  std::function<std::vector<double>(const std::vector<double>&)> residual;
  std::size_t resolved = 0;
  double epsilon = 1e-7;      // the orthogonal ODE starts from u + epsilon R(u)
  std::int64_t substeps = 1;  // Runge-Kutta steps between two stored times
};

/// The same for such a system. It gives only the resolved entries of the memory.
std::vector<double> reconstruct_memory(const SplitSystem& system,
                                       const std::vector<std::vector<double>>& trajectory,
                                       double spacing);

}  // namespace mzles
