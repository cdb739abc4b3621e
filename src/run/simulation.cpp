#include "mzles/simulation.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "mzles/error.hpp"
#include "src/analysis/channel_averages.hpp"
#include "src/analysis/statistics.hpp"
#include "src/backends/choice.hpp"
#include "src/flows/geometry_of.hpp"
#include "src/io/given_field.hpp"
#include "src/run/batch_run.hpp"
#include "src/starts/starts.hpp"

namespace mzles {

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
  // The adaptive step divides the way to its target evenly, so that should be far.
  const double far = std::max({1.0, time(), spec_.time.end});
  batch_->aim_at(0, time() + spec_.time.dt.value_or(far));
  take_steps(1);
  batch_->halt();
  require_no_fault();
}

void Simulation::take_steps(std::int64_t most) {
  batch_->launch(most);
  batch_->look();
}

void Simulation::require_no_fault() const {
  if (const CaseState& state = batch_->state(0); state.fault != Fault::none) {
    throw_fault(state, state.fault);
  }
}

Statistics Simulation::statistics() {
  return batch_statistics(*batch_, spec_);
}

std::optional<ChannelAverages> Simulation::channel_averages() {
  batch_->engine().start_sums_download();
  return averages_of(batch_->engine().finish_sums_download(0), spec_.flow);
}

std::vector<double> Simulation::velocity() {
  batch_->engine().start_download(FieldName::state);
  const Spectrum spectrum = batch_->engine().finish_download(FieldName::state, 0);
  if (!spectrum.is_finite()) {
    throw_fault(batch_->state(0), Fault::not_finite);
  }
  return transform().to_grid(spectrum, components_of(spec_.flow));
}

void Simulation::set_velocity(std::span<const double> values) {
  Spectrum u = spectrum_of_values(values, components_of(spec_.flow), transform(), "the velocity");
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
  return plan_batch(completed(spec), 1, placement).need;
}

}  // namespace mzles
