#include "src/analysis/statistics.hpp"

#include <cmath>
#include <limits>

#include "src/case/closure_keys.hpp"
#include "src/flows/geometry_of.hpp"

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

/// From the resolved viscous dissipation, as Parish and Duraisamy do for a filtered field.
void add_turbulence_scales(Statistics& row, double viscosity, const Geometry& geometry) {
  if (row.dissipation > 0) {
    row.re_lambda = row.energy / std::sqrt(row.dissipation) * std::sqrt(20 / (3 * viscosity));
    row.kolmogorov_time = std::sqrt(viscosity) / std::sqrt(row.dissipation);
    row.kmax_eta = lowest_cutoff(geometry) * std::sqrt(viscosity * row.kolmogorov_time);
  }
}

void add_mean_flow(Statistics& row, const MeanFlow& flow, double viscosity,
                   const Geometry& geometry) {
  row.fluctuation_energy = row.energy;
  row.energy += flow.square / 2;
  row.spectra.energy.front() += flow.square / (2 * geometry.shell_width());
  row.bulk_velocity = flow.bulk_velocity;
  row.re_tau = std::sqrt(std::abs(flow.wall_slope) / viscosity);
}

/// The row of a field on this geometry, whose subgrid term is c times the w of the sums.
Statistics row_of(const std::vector<ShellSums>& shells, double c, const CaseState& state,
                  const Geometry& geometry) {
  const double width = geometry.shell_width();
  Statistics row;
  row.step = state.clock.step;
  row.time = state.clock.time;
  row.dt = state.clock.dt;
  row.spectra.k = shell_wavenumbers(geometry);
  ShellSums total{};
  for (std::size_t number = 0; number < row.spectra.k.size(); ++number) {
    const ShellSums& sums = shells[number];
    for (std::size_t i = 0; i < shell::count; ++i) {
      total[i] += sums[i];
    }
    row.spectra.energy.push_back(sums[shell::square] / (2 * width));
    row.spectra.transfer.push_back(sums[shell::transfer] / width);
    row.spectra.sgs_transfer.push_back(c * sums[shell::subgrid] / width);
  }
  const Band band = geometry.resolved();
  const auto modes = static_cast<double>(band.count_x() * band.count_y() * (2 * band.z + 1));
  row.energy = total[shell::square] / 2;
  row.dissipation = state.viscosity * total[shell::gradient];
  row.sgs_dissipation = -c * total[shell::subgrid];
  row.sgs_rms = c * std::sqrt(total[shell::subgrid_square]);
  row.sgs_magnitude = c * total[shell::subgrid_absolute] / modes;
  if (!std::isfinite(row.energy + row.dissipation + row.sgs_rms + total[shell::transfer])) {
    throw_fault(state, Fault::not_finite);
  }
  if (!geometry.has_walls()) {
    add_turbulence_scales(row, state.viscosity, geometry);
  }
  return row;
}

}  // namespace

std::vector<double> shell_wavenumbers(const Geometry& geometry) {
  std::vector<double> k(static_cast<std::size_t>(geometry.shell_count()));
  for (std::size_t shell = 0; shell < k.size(); ++shell) {
    k[shell] = static_cast<double>(shell) * geometry.shell_width();
  }
  return k;
}

Statistics statistics_of(const Measurement& measurement, const CaseState& state, const Case& spec) {
  const Geometry geometry = geometry_of(spec.flow);
  const Strength& strength = measurement.strength;
  Statistics row = row_of(measurement.shells, strength.coefficient, state, geometry);
  if (geometry.has_walls()) {
    add_mean_flow(row, measurement.mean_flow, state.viscosity, geometry);
  }
  row.tau = strength.tau;
  row.closure_coefficient = strength.coefficient;
  for (const ClosureColumn& column : closure_named(spec.closure.type).columns) {
    row.closure_columns.emplace_back(column.name, column.value(strength, state.clock));
  }
  row.unresolved_stages = state.clock.unresolved_stages;
  row.negative_stages = state.clock.negative_stages;
  row.stiff_stages = state.clock.stiff_stages;
  for (std::size_t i = 0; i < measurement.filtered.size(); ++i) {
    row.filtered.push_back(row_of(measurement.filtered[i], 1, state,
                                  geometry.coarsened(spec.output.filtered_modes[i])));
  }
  return row;
}

Statistics batch_statistics(Batch& batch, const Case& spec) {
  batch.start_measuring();
  return statistics_of(batch.engine().finish_measuring(0), batch.state(0), spec);
}

}  // namespace mzles
