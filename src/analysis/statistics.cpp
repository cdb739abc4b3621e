#include "src/analysis/statistics.hpp"

#include <cmath>
#include <limits>

#include "src/stepping/batch.hpp"

namespace mzles {
namespace {

/// The lowest pi / dx among the axes along which the flow can vary.
double lowest_cutoff(const Geometry& geometry) {
  double lowest = std::numeric_limits<double>::infinity();
  for (std::size_t axis = 0; axis < 3; ++axis) {
    if (geometry.modes[axis] > 2) {
      lowest = std::min(lowest, geometry.cutoff<double>()[axis]);
    }
  }
  return lowest;
}

/// With epsilon the whole dissipation: in an LES the closure carries much of it.
void add_turbulence_scales(Statistics& row, double viscosity, const Geometry& geometry) {
  const double epsilon = row.dissipation + row.sgs_dissipation;
  if (viscosity > 0 && epsilon > 0) {
    row.re_lambda = row.energy / std::sqrt(epsilon) * std::sqrt(20 / (3 * viscosity));
    row.kolmogorov_time = std::sqrt(viscosity) / std::sqrt(epsilon);
    row.kmax_eta = lowest_cutoff(geometry) * std::sqrt(viscosity * row.kolmogorov_time);
  }
}

}  // namespace

std::vector<double> shell_wavenumbers(const Geometry& geometry) {
  std::vector<double> k(static_cast<std::size_t>(geometry.shell_count()));
  for (std::size_t shell = 0; shell < k.size(); ++shell) {
    k[shell] = static_cast<double>(shell) * geometry.shell_width();
  }
  return k;
}

Statistics statistics_of(const Measurement& measurement, const CaseState& state,
                         const Geometry& geometry) {
  const Clock& clock = state.clock;
  const double width = geometry.shell_width();
  const double c = measurement.strength.coefficient;
  Statistics row;
  row.step = clock.step;
  row.time = clock.time;
  row.dt = clock.dt;
  row.tau = measurement.strength.tau;
  row.unresolved_stages = clock.unresolved_stages;
  row.negative_stages = clock.negative_stages;
  row.stiff_stages = clock.stiff_stages;
  row.spectra.k = shell_wavenumbers(geometry);
  double transfer = 0;
  for (const ShellSums& sums : measurement.shells) {
    row.energy += sums[shell::square] / 2;
    row.dissipation += state.viscosity * sums[shell::gradient];
    row.sgs_dissipation -= c * sums[shell::subgrid];
    transfer += sums[shell::transfer];
    row.spectra.energy.push_back(sums[shell::square] / (2 * width));
    row.spectra.transfer.push_back(sums[shell::transfer] / width);
    row.spectra.sgs_transfer.push_back(c * sums[shell::subgrid] / width);
  }
  if (!std::isfinite(row.energy + row.dissipation + row.sgs_dissipation + transfer)) {
    throw_fault(state, Fault::not_finite);
  }
  add_turbulence_scales(row, state.viscosity, geometry);
  return row;
}

}  // namespace mzles
