#include "mzles/simulation.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <cmath>

#include "mzles/error.hpp"
#include "src/analysis/channel_averages.hpp"
#include "src/analysis/statistics.hpp"
#include "src/backends/choice.hpp"
#include "src/flows/geometry_of.hpp"
#include "src/io/grid_values.hpp"
#include "src/run/batch_run.hpp"
#include "src/starts/starts.hpp"

namespace mzles {

Simulation::Simulation(const Case& spec, const Hardware& hardware) : spec_(completed(spec)) {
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
  if (!std::isfinite(time) || time < this->time()) {
    throw InputError(fmt::format("cannot advance from time {} to {}", this->time(), time));
  }
  batch_->advance_to(time);
  const CaseState& state = batch_->state(0);
  if (state.fault != Fault::none) {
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
  std::vector<double> values;
  for (int i = 0; i < components_of(spec_.flow); ++i) {
    const GridValues grid = on_grid(spectrum, i, geometry_of(spec_.flow).points(), false);
    values.insert(values.end(), grid.values.begin(), grid.values.end());
  }
  return values;
}

MemoryNeed memory_need(const Case& spec, const Placement& placement) {
  return plan_batch(completed(spec), 1, placement).need;
}

}  // namespace mzles
