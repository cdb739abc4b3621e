#include "mzles/simulation.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <cmath>

#include "kernels/storage.hpp"
#include "mzles/error.hpp"
#include "src/analysis/channel_averages.hpp"
#include "src/analysis/statistics.hpp"
#include "src/closures/closures.hpp"
#include "src/io/grid_values.hpp"
#include "src/starts/starts.hpp"
#include "src/stepping/backends.hpp"
#include "src/stepping/batch.hpp"
#include "src/stepping/schemes.hpp"

namespace mzles {

Simulation::Simulation(const Case& spec, const Hardware& hardware) : spec_(completed(spec)) {
  const Placement placement = choose_backend(hardware);
  memory_need(spec_, placement);
  batch_ = std::make_unique<Batch>(std::vector{spec_}, placement);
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
  const Case whole = completed(spec);
  const std::size_t fields = make_engine(whole, 1, placement)->bytes();

  // Output holds a checkpoint's spectra, and one field on either side of a transform, or five for
  // the vortices.
  const Geometry geometry = geometry_of(whole.flow);
  const Index stored =
      geometry.layers * stepped_components(whole) * (1 + scheme_named(whole.time.scheme).depth) +
      (geometry.has_walls() ? moment_count * plane_count(geometry) : 0);
  const std::size_t checkpoint = bytes_of<Complex<double>>(stored * geometry.resolved().count());
  const auto [x, y, z] = geometry.points();
  constexpr std::size_t program = 30'000'000;
  const Index grids = whole.output.extra_fields.empty() ? 2 : 5;
  const std::size_t output = program + checkpoint + bytes_of<double>(grids * x * y * (z + 1));

  const MemoryNeed need = placement.hardware.backend == Backend::cuda
                              ? MemoryNeed{output + checkpoint, fields}  // with its pinned copy
                              : MemoryNeed{output + fields, 0};
  require_memory(need.host, free_host_memory(), "host");
  return need;
}

}  // namespace mzles
