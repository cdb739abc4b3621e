#include "src/stepping/row_form.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "generated/outputs.hpp"
#include "src/case/closure_keys.hpp"
#include "src/case/term_keys.hpp"
#include "src/flows/geometry_of.hpp"
#include "src/stepping/blow_up.hpp"
#include "src/terms/forcing.hpp"

namespace mzles {
namespace {

/// The columns that the public Statistics has members for. A new column needs none.
void fill_members(Statistics& row, std::span<const ClosureColumn> closure_columns) {
  const auto fill = [&]<class T>(T& member, std::string_view name) {
    const auto found = std::ranges::find(row.columns, name, &NamedValue::first);
    member = found != row.columns.end() ? static_cast<T>(found->second) : T{};
  };
  fill(row.step, "step");
  fill(row.time, "time");
  fill(row.dt, "dt");
  fill(row.energy, "energy");
  fill(row.dissipation, "dissipation");
  fill(row.sgs_dissipation, "sgs_dissipation");
  fill(row.tau, "tau");
  fill(row.re_lambda, "re_lambda");
  fill(row.kolmogorov_time, "kolmogorov_time");
  fill(row.kmax_eta, "kmax_eta");
  fill(row.sgs_magnitude, "sgs_magnitude");
  fill(row.sgs_rms, "sgs_rms");
  fill(row.closure_coefficient, "closure_coefficient");
  fill(row.unresolved_stages, "unresolved_stages");
  fill(row.negative_stages, "negative_stages");
  fill(row.stiff_stages, "stiff_stages");
  fill(row.re_tau, "re_tau");
  fill(row.bulk_velocity, "bulk_velocity");
  fill(row.fluctuation_energy, "fluctuation_energy");
  for (const ClosureColumn& column : closure_columns) {
    fill(row.closure_columns.emplace_back(column.name, 0).second, column.name);
  }
}

/// It is the same for all cases of a batch, in some of which a term may be 0.
bool damps_beyond_viscosity(const Case& spec) {
  return linear_operator_of(spec.flow).hyperdiffusivity > 0 || spec.terms.contains("flow.drag") ||
         spec.terms.contains("flow.hyperviscosity");
}

std::vector<double>& place_for(std::string_view wanted, Spectra& spectra) {
  std::vector<double>* place = nullptr;
  for_each_spectrum(spectra, [&](std::string_view name, std::vector<double>& values) {
    place = name == wanted ? &values : place;
  });
  return place != nullptr ? *place : spectra.others[std::string(wanted)];
}

}  // namespace

std::vector<double> shell_wavenumbers(const Geometry& geometry) {
  std::vector<double> k(static_cast<std::size_t>(geometry.shell_count()));
  for (std::size_t shell = 0; shell < k.size(); ++shell) {
    k[shell] = static_cast<double>(shell) * geometry.shell_width();
  }
  return k;
}

bool may_have_forces(const Case& spec) {
  return !terms_of(spec).empty() || has_scalar_field(spec) || spec.forcing.custom;
}

RowForm::RowForm(const Case& spec)
    : geometries_{geometry_of(spec.flow)}, closure_columns_(columns_of(spec.closure)) {
  for (const Index modes : spec.output.filtered_modes) {
    geometries_.push_back(geometries_[0].coarsened(modes));
  }
  const std::vector<TermSettings> terms = terms_of(spec);
  OutputSetting setting{
      .components = components_of(spec.flow),
      .has_walls = has_walls(spec.flow),
      .damps_beyond_viscosity = damps_beyond_viscosity(spec),
      .closure_columns = closure_columns_,
      .terms = terms,
      .scalar = has_scalar_field(spec) ? std::optional(scalar_terms_of(spec.scalar)) : std::nullopt,
      .has_custom_forcing = spec.forcing.custom.has_value(),
      .stirring = Forcing::stirring_in(terms),
      .statistics = spec.output.statistics,
      .has_subgrid_term = spec.closure.type != "none",
      .has_forces = may_have_forces(spec)};
  for (const Geometry& geometry : geometries_) {
    setting.geometry = geometry;
    std::vector<Output>& own = outputs_.emplace_back();
    outputs::List::for_each(
        [&]<class Kind>(Kind) { own.push_back({Kind::name, Kind::declaration(setting)}); });
    setting.closure_columns = {};
    setting.has_subgrid_term = true;
  }
}

std::vector<SampledOutput> RowForm::sampled_outputs() const {
  std::vector<SampledOutput> sampled;
  for (std::size_t level = 0; level < outputs_.size(); ++level) {
    for (const auto& [name, declared] : outputs_[level]) {
      if (!declared.sampled.empty()) {
        sampled.push_back({name, level, declared.sampled});
      }
    }
  }
  return sampled;
}

std::vector<SummedOutput> RowForm::summed_outputs() const {
  std::vector<SummedOutput> summed;
  for (const auto& [name, declared] : outputs_[0]) {
    if (!declared.sums.empty()) {
      summed.push_back({name, declared.sums});
    }
  }
  return summed;
}

std::vector<KeptArray> RowForm::kept_arrays() const {
  std::vector<KeptArray> kept;
  for (const Output& output : outputs_[0]) {
    kept.insert(kept.end(), output.declared.kept.begin(), output.declared.kept.end());
  }
  return kept;
}

RowLayout RowForm::layout(std::size_t level) const {
  RowLayout layout{{}, {}, shell_wavenumbers(geometries_.at(level))};
  for (const Output& output : outputs_[level]) {
    for (const HistoryColumn& column : output.declared.columns) {
      layout.columns.emplace_back(column.name);
    }
    for (const ShellSpectrum& spectrum : output.declared.spectra) {
      layout.spectra.emplace_back(spectrum.name);
    }
    if (const auto& group = output.declared.group; group && group->has_file) {
      const std::vector<double> zeros(static_cast<std::size_t>(count_in(output.declared.sampled)));
      Sample blank{geometries_[level], {}, {}, 0, {}, {}};
      blank.sampled = zeros;
      layout.groups.emplace(group->name, group->values(blank));
    }
  }
  return layout;
}

Index RowForm::row_size() const {
  Index size = 0;
  for (std::size_t level = 0; level < outputs_.size(); ++level) {
    for (const auto& [name, declared] : outputs_[level]) {
      size += std::ssize(declared.columns) + count_in(declared.sampled) +
              std::ssize(declared.spectra) * geometries_[level].shell_count();
    }
  }
  return size;
}

Statistics RowForm::row_at(std::size_t level, Sample sample, const Measurement& measurement,
                           std::span<const double>& sampled) const {
  Statistics row;
  row.spectra.k = shell_wavenumbers(geometries_[level]);
  // The device sums every level over the shells of the field itself.
  const auto totals = [&](const std::vector<ShellSums>& shells) {
    return ShellTotals::of(std::span(shells).first(row.spectra.k.size()));
  };
  sample.geometry = geometries_[level];
  sample.common = totals(level == 0 ? measurement.shells : measurement.filtered[level - 1]);
  if (!std::isfinite(std::reduce(sample.common.total.begin(), sample.common.total.end(),
                                 sample.subgrid_factor))) {
    throw_fault(sample.state, Fault::not_finite);
  }
  std::size_t first_set = 0;
  for (const auto& [name, declared] : outputs_[level]) {
    sample.own = sample.unfiltered_own = {};
    if (!declared.sums.empty()) {
      sample.own = totals(measurement.own.at(first_set + level));
      sample.unfiltered_own = ShellTotals::of(measurement.own[first_set]);
      if (!std::isfinite(sample.own.total[0])) {
        throw_fault(sample.state, Fault::not_finite);
      }
      first_set += geometries_.size();
    }
    sample.sampled = sampled.first(static_cast<std::size_t>(count_in(declared.sampled)));
    sampled = sampled.subspan(sample.sampled.size());
    if (!std::isfinite(std::reduce(sample.sampled.begin(), sample.sampled.end()))) {
      throw_fault(sample.state, Fault::not_finite);
    }
    if (declared.group) {
      row.groups.emplace(declared.group->name, declared.group->values(sample));
    }
    for (const HistoryColumn& column : declared.columns) {
      row.columns.emplace_back(column.name, column.value(sample));
    }
    for (const ShellSpectrum& spectrum : declared.spectra) {
      place_for(spectrum.name, row.spectra) = spectrum.values(sample);
    }
  }
  fill_members(row, std::span(closure_columns_).first(level == 0 ? closure_columns_.size() : 0));
  return row;
}

Statistics RowForm::row_of(const Measurement& measurement, const CaseState& state) const {
  const ClosureFit& fit = measurement.fit;
  std::span<const double> sampled = measurement.sampled;
  Statistics row = row_at(
      0,
      {{}, state, fit, fit.coefficient, measurement.mean_flow, {}, {}, {}, measurement.scalar_fit},
      measurement, sampled);
  // A filtered field has the exact subgrid term, and no closure.
  Sample filtered{{}, state, {}, 1, {}, {}};
  filtered.state.clock = {.time = state.clock.time, .dt = state.clock.dt, .step = state.clock.step};
  for (std::size_t level = 1; level < geometries_.size(); ++level) {
    row.filtered.push_back(row_at(level, filtered, measurement, sampled));
  }
  return row;
}

}  // namespace mzles
