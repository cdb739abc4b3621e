#include "mzles/simulation.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "mzles/error.hpp"
#include "src/analysis/channel_averages.hpp"
#include "src/analysis/statistics.hpp"
#include "src/backends/choice.hpp"
#include "src/case/closure_keys.hpp"
#include "src/fields/given_field.hpp"
#include "src/flows/geometry_of.hpp"
#include "src/run/memory_plan.hpp"
#include "src/starts/starts.hpp"
#include "src/stepping/batch.hpp"

namespace mzles {
namespace {

/// Marks a simulation as in use for the length of a call, which its own closure might repeat.
class InUse {
 public:
  explicit InUse(bool& flag) : flag_(&flag) {
    if (std::exchange(flag, true)) {
      throw InputError(
          "a closure cannot use its own simulation, which is in the middle of a step; take the "
          "velocity and the time from its stage");
    }
  }
  InUse(const InUse&) = delete;
  InUse& operator=(const InUse&) = delete;
  ~InUse() { *flag_ = false; }

 private:
  bool* flag_;
};

/// All that a step changes before its last stage.
Checkpoint saved_state(Batch& batch) {
  Engine& engine = batch.engine();
  engine.start_download(FieldName::state);
  if (batch.has_samples()) {
    engine.start_download(FieldName::samples);
  }
  engine.start_sums_download();
  return {batch.state(0).clock, engine.finish_download(FieldName::state, 0),
          batch.has_samples() ? engine.finish_download(FieldName::samples, 0) : Spectrum{},
          engine.finish_sums_download(0)};
}

}  // namespace

Simulation::Simulation(const Case& spec, const Hardware& hardware)
    : spec_(completed(spec)), threads_(hardware.threads) {
  batch_ = std::make_unique<Batch>(
      std::vector{spec_},
      plan_batch(spec_, 1, choose_backend_for(mode_count(spec_.flow), hardware)).engine);
  batch_->start_from(0, starting_field(spec_));
}

Simulation::Simulation(Simulation&&) noexcept = default;
Simulation& Simulation::operator=(Simulation&&) noexcept = default;
Simulation::~Simulation() = default;

double Simulation::time() const {
  return batch_->state(0).clock.time;
}

void Simulation::advance_to(double time) {
  advance_while(time, nullptr);
}

bool Simulation::advance_while(double time,
                               const std::function<bool(const Progress&)>& keep_going) {
  const InUse use(is_in_use_);
  const double from = this->time();
  if (!std::isfinite(time) || time < from) {
    throw InputError(fmt::format("cannot advance from time {} to {}", from, time));
  }
  batch_->aim_at(0, time);
  while (batch_->is_due()) {
    const Clock& clock = batch_->state(0).clock;
    if (keep_going && !keep_going({.step = clock.step,
                                   .time = clock.time,
                                   .fraction = (clock.time - from) / (time - from)})) {
      break;
    }
    take_steps(std::numeric_limits<Index>::max());
  }
  batch_->halt();
  require_no_fault();
  return this->time() == time;
}

void Simulation::step() {
  const InUse use(is_in_use_);
  // The adaptive step divides the way to its target evenly, so that should be far.
  const double far = std::max({1.0, time(), spec_.time.end});
  batch_->aim_at(0, time() + spec_.time.dt.value_or(far));
  take_steps(1);
  batch_->halt();
  require_no_fault();
}

void Simulation::take_steps(std::int64_t most) {
  // A custom closure may throw in any stage, and the step is then taken back.
  const bool has_later_calls =
      calls_host(spec_) && !splits_closure(spec_) && !batch_->is_multistep(0);
  const auto before = has_later_calls ? std::optional(saved_state(*batch_)) : std::nullopt;
  try {
    batch_->launch(most);
  } catch (...) {
    if (before) {
      batch_->restore(0, *before);
    }
    throw;
  }
  batch_->look();
}

void Simulation::require_no_fault() const {
  if (const CaseState& state = batch_->state(0); state.fault != Fault::none) {
    throw_fault(state, state.fault);
  }
}

Statistics Simulation::statistics() {
  const InUse use(is_in_use_);
  return batch_statistics(*batch_, spec_);
}

std::optional<ChannelAverages> Simulation::channel_averages() {
  const InUse use(is_in_use_);
  batch_->engine().start_sums_download();
  return averages_of(batch_->engine().finish_sums_download(0), spec_.flow);
}

std::vector<double> Simulation::velocity() {
  const InUse use(is_in_use_);
  batch_->engine().start_download(FieldName::state);
  const Spectrum spectrum = batch_->engine().finish_download(FieldName::state, 0);
  if (!spectrum.is_finite()) {
    throw_fault(batch_->state(0), Fault::not_finite);
  }
  return transform().to_grid(spectrum, components_of(spec_.flow));
}

void Simulation::set_velocity(std::span<const double> values) {
  const InUse use(is_in_use_);
  Spectrum u(components_of(spec_.flow), geometry_of(spec_.flow));
  set_from_values(u, values, transform(), "the velocity");
  project(u, spec_.flow);
  set_flow_rate(u, spec_.flow);
  require_forceable(u, spec_);
  batch_->replace_velocity(0, u);
}

GridTransform& Simulation::transform() {
  if (!transform_) {
    transform_ = std::make_unique<GridTransform>(geometry_of(spec_.flow), threads_);
  }
  return *transform_;
}

MemoryNeed memory_need(const Case& spec, const Placement& placement) {
  return plan_run(completed(spec), placement, {}).need;
}

}  // namespace mzles
