#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "mzles/case.hpp"
#include "mzles/channel_averages.hpp"
#include "mzles/hardware.hpp"
#include "mzles/run.hpp"
#include "mzles/statistics.hpp"

namespace mzles {

class Batch;
class EnergyBudget;
class GridTransform;
class StepAdvice;

/// One case in memory, stepped by the caller. It writes no files: run() does that.
class Simulation {
 public:
  /// Throws an InputError for a bad case, or one too large for the memory.
  explicit Simulation(const Case& spec, const Hardware& hardware = {});
  Simulation(Simulation&&) noexcept;
  Simulation& operator=(Simulation&&) noexcept;
  ~Simulation();

  /// One that goes on from here with the same bits. A custom closure's function is copied as any
  /// std::function is.
  Simulation copy();

  double time() const;

  /// Lands exactly on `time`. Throws a RunError if the field stops being finite. If a custom
  /// closure throws, the simulation stays at the end of its last whole step, and can go on.
  void advance_to(double time);

  /// The same, but it asks between steps whether to go on. Gives whether it has reached `time`.
  bool advance_while(double time, const std::function<bool(const Progress&)>& keep_going);

  /// One step, of time.dt or else about as long as the flow allows.
  void step();

  /// This and velocity() warn if the steps have made energy.
  Statistics statistics();

  /// From output.statistics_from until now. None before that, or for another flow.
  std::optional<ChannelAverages> channel_averages();

  /// On the points of a .npy start, and ordered like one: (component, x, y, z).
  std::vector<double> velocity();

  /// Takes the layout of velocity(). Like a start, the field is cut and made divergence-free, and
  /// a channel's gets no slip and its flow rate. The time, a closure's memory and a channel's
  /// averages stay; after a blow-up, the last two start again. Throws an InputError, and changes
  /// nothing, for a wrong size or a value that is not finite.
  void set_velocity(std::span<const double> values);

  /// The same for a case's scalar, which has one component. A channel's gets its values on the
  /// walls. Both throw an InputError if there is no scalar.
  std::vector<double> scalar();
  void set_scalar(std::span<const double> values);

 private:
  struct Unstarted {};

  Simulation(Unstarted, const Case& spec, const Hardware& hardware);
  GridTransform& transform();
  std::vector<double> values_of(int first, int count);

  Case spec_;
  Hardware hardware_;
  bool is_in_use_ = false;
  std::unique_ptr<Batch> batch_;
  std::unique_ptr<StepAdvice> advice_;
  std::unique_ptr<EnergyBudget> budget_;
  std::unique_ptr<GridTransform> transform_;
};

/// In bytes.
struct MemoryNeed {
  std::size_t host = 0;
  std::size_t gpu = 0;
};

/// The peak of a run with its output. Throws an InputError that gives the need if it does not fit.
MemoryNeed memory_need(const Case& spec, const Placement& placement);

}  // namespace mzles
