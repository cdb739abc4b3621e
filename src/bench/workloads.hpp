// What `mzles bench` and the programs in bench/ time.
#pragma once

#include <string>
#include <vector>

#include "src/bench/yardstick.hpp"
#include "src/stepping/batch.hpp"

namespace mzles {

struct Workload {
  std::string flow;
  std::string closure;
  std::vector<Index> modes;

  /// Turbulence that fills every mode, with a step too short to change it much. A channel takes
  /// Adams-Bashforth steps, and the others Runge-Kutta steps.
  Case as_case(const std::string& precision) const;

  /// Right-hand sides in a step.
  Index stages() const;

  /// 3N/2 points an axis without a closure and in a channel's y, and otherwise 2N.
  std::vector<Index> yardstick_points() const;
};

/// The ones that docs/performance.md reports.
std::vector<Workload> standard_workloads();

/// Steps of a batch of such cases, already warmed up. The engine is planned for them.
Work stepping_work(const Case& spec, Index members, std::unique_ptr<Engine> engine);

}  // namespace mzles
