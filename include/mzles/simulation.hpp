#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include <optional>
#include "mzles/case.hpp"
#include "mzles/channel_averages.hpp"
#include "mzles/hardware.hpp"
#include "mzles/statistics.hpp"

namespace mzles {

class Batch;

/// One case in memory, stepped by the caller. It writes no files: run() does that.
class Simulation {
 public:
  /// Throws an InputError for a bad case, or one too large for the memory.
  explicit Simulation(const Case& spec, const Hardware& hardware = {});
  Simulation(Simulation&&) noexcept;
  Simulation& operator=(Simulation&&) noexcept;
  ~Simulation();

  double time() const;

  /// Lands exactly on `time`. Throws a RunError if the field stops being finite.
  void advance_to(double time);

  Statistics statistics();

  /// From output.statistics_from until now. None before that, or for another flow.
  std::optional<ChannelAverages> channel_averages();

  /// On the points of a .npy start, and ordered like one: (component, x, y, z).
  std::vector<double> velocity();

 private:
  Case spec_;
  std::unique_ptr<Batch> batch_;
};

/// In bytes.
struct MemoryNeed {
  std::size_t host = 0;
  std::size_t gpu = 0;
};

/// The peak of a run with its output. Throws an InputError that gives the need if it does not fit.
MemoryNeed memory_need(const Case& spec, const Placement& placement);

}  // namespace mzles
