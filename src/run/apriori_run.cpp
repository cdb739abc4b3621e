#include "src/run/apriori_run.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "src/analysis/statistics.hpp"
#include "src/backends/choice.hpp"
#include "src/case/keys.hpp"
#include "src/flows/geometry_of.hpp"
#include "src/import/file_velocity.hpp"
#include "src/import/placed_field.hpp"
#include "src/io/csv.hpp"
#include "src/io/log.hpp"
#include "src/io/text.hpp"
#include "src/records/output_folder.hpp"
#include "src/records/snapshots.hpp"
#include "src/starts/starts.hpp"

namespace mzles {
namespace {

namespace fs = std::filesystem;

std::vector<fs::path> files_of(const std::vector<std::string>& fields) {
  std::vector<fs::path> files;
  for (const fs::path path : fields) {
    if (!fs::is_directory(path)) {
      files.push_back(path);
      continue;
    }
    std::vector<fs::path> found =
        Snapshots::files_in(fs::is_directory(path / "fields") ? path / "fields" : path);
    std::erase_if(
        found, [](const fs::path& file) { return file.extension() != ".h5" || !fs::exists(file); });
    if (found.empty()) {
      throw InputError(path.string() +
                       ": it holds no snapshots; name a run's folder or a field file");
    }
    files.insert(files.end(), found.begin(), found.end());
  }
  return files;
}

/// Of another program's file, with the lengths that it states.
Case::Flow flow_in(Case base, const fs::path& path, std::vector<std::string> overrides) {
  const bool is_called_channel = std::ranges::count(overrides, "flow.type=channel", lower_case) > 0;
  std::erase_if(overrides, [](const std::string& setting) {
    return !lower_case(setting).starts_with("initial.");
  });
  if (is_called_channel) {
    base.flow = {"channel", {8, 8, 8}, {}, 1, 1};
    base.time.scheme = "ab2";
  }
  const Case::Initial initial = parse_case(to_toml(base), path, overrides).initial;
  FieldFile file(initial);
  const bool has_walls =
      file.components() == 3 && (is_called_channel || file.layout().is_deviation);
  const PlacedField field(std::move(file), initial, has_walls);
  Case::Flow flow{has_walls ? "channel"
                            : std::string(periodic_flow_with(field.file().axes().size()))};
  for (const std::size_t axis : field.file().axes()) {
    flow.modes.push_back(field.points()[axis]);
    flow.length.push_back(
        has_walls && axis == 1 ? 2 : field.length(axis).value_or(2 * std::numbers::pi));
  }
  return flow;
}

/// The flow that the file states or suggests, starting from that file.
Case case_for(const fs::path& file, const std::vector<std::string>& overrides) {
  Case base;
  base.flow = {"box", {8, 8, 8}};
  base.initial = {"file", fs::absolute(file)};
  base.closure.type = "dynamic-tau";
  if (const auto own = case_of_own_file(file)) {
    base.flow = own->flow;
    if (std::ranges::count(overrides, "kernel.field=scalar", lower_case) > 0) {
      base.scalar.diffusivity = own->scalar.diffusivity;
    }
  } else {
    base.flow = flow_in(base, file, overrides);
  }
  base.time.scheme = "ab2";  // every flow has it, and no step is taken
  const Case spec = parse_case(to_toml(base), file, overrides);
  if (has_walls(spec.flow) && has_scalar_field(spec)) {
    throw InputError(file.string() +
                     ": a scalar is compared only in the periodic flows, where its "
                     "subgrid term needs no wall values; leave it out");
  }
  return with_dynamic_tau(spec);
}

void check_sizes(const Case& spec, const std::vector<Index>& sizes, const fs::path& file) {
  const Index finest = std::ranges::max(geometry_of(spec.flow).modes);
  for (const Index modes : sizes) {
    if (modes < 3 || modes >= finest || std::ranges::count(sizes, modes) > 1) {
      throw InputError(
          fmt::format("--modes cannot have {}; list each size once, from 3 to below the {} of {}",
                      modes, finest, file.string()));
    }
    if (2 * modes > finest) {
      log_warning(
          "{}: PLQL for {} modes reaches beyond the field's {}, so the exact term lacks a part",
          file.string(), modes, finest);
    }
  }
}

double time_of(const fs::path& file) {
  return case_of_own_file(file) ? Hdf5File::open(file).get<double>("time") : NAN;
}

CsvRow row_of(const AprioriRow& row) {
  const AprioriFigures& figures = row.figures;
  return {{"file", row.file},
          {"time", row.time},
          {"modes", row.modes},
          {"transfer_exact", figures.transfer_exact},
          {"transfer_plql", figures.transfer_plql},
          {"transfer_smagorinsky", figures.transfer_smagorinsky},
          {"correlation_plql", figures.correlation_plql},
          {"correlation_smagorinsky", figures.correlation_smagorinsky},
          {"transfer_ratio", figures.transfer_ratio},
          {"norm_ratio", figures.norm_ratio},
          {"tau_dynamic", figures.tau_dynamic}};
}

void add_spectra(std::vector<CsvRow>& rows, const AprioriRow& row, const Comparison& comparison,
                 const Geometry& coarse) {
  const std::vector<double> k = shell_wavenumbers(coarse);
  const double width = coarse.shell_width();
  for (std::size_t shell = 0; shell < k.size(); ++shell) {
    const ComparisonSums& sums = comparison.shells[shell];
    rows.push_back(
        {{"file", row.file},
         {"time", row.time},
         {"modes", row.modes},
         {"k", k[shell]},
         {"transfer_exact", sums[compared::u_s] / width},
         {"transfer_plql", sums[compared::u_w] / width},
         {"transfer_smagorinsky", comparison.smagorinsky * sums[compared::u_e] / width}});
  }
}

std::optional<Estimate> exponent_of(const std::vector<AprioriRow>& rows, std::size_t sizes,
                                    double AprioriFigures::* ratio) {
  std::vector<std::vector<SizedValue>> series(rows.size() / sizes);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    series[i / sizes].push_back({static_cast<double>(rows[i].modes), rows[i].figures.*ratio});
  }
  return fitted_exponent(series);
}

CsvRow fit_row(const std::string& ratio, const std::optional<Estimate>& fit) {
  const Estimate exponent = fit.value_or(Estimate{NAN, NAN});
  return {
      {"ratio", ratio}, {"exponent", exponent.value}, {"exponent_error", exponent.standard_error}};
}

}  // namespace

AprioriReport run_apriori(const std::vector<std::string>& fields, const std::vector<Index>& sizes,
                          const std::vector<std::string>& overrides, const RunOptions& options) {
  OutputFolder folder(options.folder, options.if_used,
                      {"apriori.csv", "apriori_spectra.csv", "apriori_fit.csv"});
  const std::vector<fs::path> files = files_of(fields);
  std::vector<Case> cases;
  for (const fs::path& file : files) {
    check_sizes(cases.emplace_back(case_for(file, overrides)), sizes, file);
  }
  const Placement placement = choose_backend_for(mode_count(cases.at(0).flow), options.hardware);
  log_info("back end: {}, because {}", placement.description, placement.reason);

  AprioriReport report;
  std::vector<CsvRow> spectra;
  for (std::size_t i = 0; i < files.size(); ++i) {
    std::optional<Spectrum> field;
    const double time = time_of(files[i]);
    for (const Index modes : sizes) {
      const auto engine = make_comparison_engine(cases[i], modes, placement);
      engine->allocate();
      if (!field) {
        field = starting_field(cases[i]);
      }
      const Comparison comparison = engine->compare(*field);
      report.rows.push_back({files[i].string(), time, modes, figures_of(comparison)});
      add_spectra(spectra, report.rows.back(), comparison,
                  geometry_of(cases[i].flow).coarsened(modes));
    }
  }
  report.transfer_exponent =
      exponent_of(report.rows, sizes.size(), &AprioriFigures::transfer_ratio);
  report.norm_exponent = exponent_of(report.rows, sizes.size(), &AprioriFigures::norm_ratio);

  std::vector<CsvRow> rows(report.rows.size());
  std::ranges::transform(report.rows, rows.begin(), row_of);
  folder.clear();
  replace_text(folder / "apriori.csv", csv_table(rows));
  replace_text(folder / "apriori_spectra.csv", csv_table(spectra));
  replace_text(folder / "apriori_fit.csv",
               csv_table({fit_row("transfer_ratio", report.transfer_exponent),
                          fit_row("norm_ratio", report.norm_exponent)}));
  return report;
}

}  // namespace mzles
