#pragma once

#include <string>
#include <vector>

#include "src/bench/workloads.hpp"

namespace mzles {

struct Variant {
  std::string precision;
  Index members;
  Placement placement;
};

/// For one case: a batch's time is shared among its members.
struct Timing {
  Variant variant;
  double step = 0;  // seconds; the median of the rounds
  double fastest = 0;
  double slowest = 0;
  double yardstick = 0;    // seconds, by FFTW or on a GPU by cuFFT
  std::size_t memory = 0;  // at the peak of a run of the whole batch
  // On a GPU
  bool uses_cufft = false;
  double traffic = 0;         // bytes that the convolutions move in a step
  double copy_bandwidth = 0;  // bytes read and written in a second
};

/// The variants and the yardsticks take turns, so that a busy spell slows them all alike. Those
/// of a GPU come last.
std::vector<Timing> time_workload(const Workload& workload, const std::vector<Variant>& variants,
                                  int rounds);

/// As the system names it.
std::string processor_name();

}  // namespace mzles
