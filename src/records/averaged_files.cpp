#include "src/records/averaged_files.hpp"

#include <algorithm>

#include "src/analysis/channel_averages.hpp"
#include "src/analysis/row_averages.hpp"
#include "src/case/flow.hpp"
#include "src/records/budgets.hpp"
#include "src/records/profiles.hpp"
#include "src/records/series_file.hpp"

namespace mzles {
namespace {

/// The axes, and each array's mean and error. The batches have them under `prefix`.
Arrays means_of(const ArrayGroup& group, const TimeBatches& batches, const std::string& prefix) {
  Arrays means = group.axes;
  for (const auto& [name, blank] : group.arrays) {
    Array& mean = means[name] = blank;
    mean.shape = blank.shape.empty() ? Shape{1} : blank.shape;
    Array& error = means[name + "_error"] = mean;
    for (Index i = 0; i < std::ssize(mean.values); ++i) {
      const Estimate estimate = estimate_of(batches.of(prefix + name, i), batches.durations);
      mean.values[i] = estimate.value;
      error.values[i] = estimate.standard_error;
    }
  }
  return means;
}

AveragedFiles of_periodic_flow(const TimeBatches& batches, const Case& spec) {
  AveragedFiles files;
  const RowForm form(spec);
  for (std::size_t level = 0; level <= spec.output.filtered_modes.size(); ++level) {
    const std::string prefix = level_prefix(spec, level);
    const RowLayout layout = form.layout(level);
    CsvRow row{{"duration", batches.duration()}};
    for (const std::string& column : layout.columns) {
      add_estimate(
          row, column,
          estimate_of(batches.of((prefix + "history/").append(column)), batches.durations));
    }
    files.tables[prefix + "averages"] = {row};
    for (const auto& [name, group] : series_in(layout)) {
      files.arrays[(prefix + "mean_").append(name)] = means_of(group, batches, prefix + name + '/');
    }
  }
  files.arrays["batches"] = batches.with_times();
  return files;
}

/// The tables of each batch of steps, with what it takes to join some of them again.
TimeBatches step_batches(const Checkpoint& checkpoint, const Case& spec) {
  TimeBatches batches{checkpoint.clock.time};
  for (const ChannelBatch& batch : channel_batches(checkpoint.sums, spec)) {
    batches.durations.push_back(batch.averages.duration);
    batches.append("friction_velocity", {{}, {batch.friction}});
    for (std::size_t i = 0; i < batch.mean_flow.size(); ++i) {
      const std::vector<double>& mean = batch.mean_flow.at(i);
      batches.append(i == 0 ? "planes/u" : "planes/w", {{std::ssize(mean)}, mean});
    }
    for (const CsvCell& cell : averages_row(batch.averages)) {
      if (cell.name != "duration" && !cell.name.ends_with("_error")) {
        batches.append("averages/" + cell.name, {{}, {cell.number()}});
      }
    }
    const std::vector<CsvRow> rows = profile_rows(batch.averages);
    for (std::size_t column = 0; column < rows[0].size(); ++column) {
      Array profile{{std::ssize(rows)}, std::vector<double>(rows.size())};
      std::ranges::transform(rows, profile.values.begin(),
                             [column](const CsvRow& row) { return row[column].number(); });
      batches.append("profiles/" + rows[0][column].name, profile);
    }
  }
  return batches;
}

AveragedFiles of_channel(const ChannelAverages& averages, const Checkpoint& checkpoint,
                         const Case& spec) {
  AveragedFiles files{
      {{"averages", {averages_row(averages)}}, {"profiles", profile_rows(averages)}},
      {{"profile_spectra", profile_spectra(averages)},
       {"batches", step_batches(checkpoint, spec).with_times()}}};
  const ProfilePoint& point = averages.profile.back();
  const TimeBatches rows = in_wall_units(row_batches(checkpoint.row_sums), spec,
                                         point.y_plus / point.y * spec.flow.viscosity);
  if (!rows.durations.empty()) {
    add_moment_columns(files.tables["profiles"], rows);
    if (std::vector<CsvRow> budgets = budget_rows(rows, averages); !budgets.empty()) {
      files.tables["budgets"] = std::move(budgets);
    }
    for (auto& [name, array] : rows.with_times()) {
      files.arrays["batches"]["rows/" + name] = std::move(array);
    }
  }
  return files;
}

}  // namespace

AveragedFiles averaged_files(const Checkpoint& checkpoint, const Case& spec) {
  if (has_walls(spec.flow)) {
    const std::optional<ChannelAverages> averages = averages_of(checkpoint.sums, spec);
    return averages ? of_channel(*averages, checkpoint, spec) : AveragedFiles{};
  }
  const TimeBatches batches = row_batches(checkpoint.row_sums);
  return batches.durations.empty() ? AveragedFiles{} : of_periodic_flow(batches, spec);
}

std::vector<std::string> averaged_names(const Case& spec) {
  if (!spec.output.statistics_from) {
    return {};
  }
  std::vector<std::string> names{"averages.csv", "batches.h5"};
  if (has_walls(spec.flow)) {
    names.insert(names.end(), {"profiles.csv", "profile_spectra.h5"});
    if (std::ranges::count(spec.output.statistics, "budgets") > 0) {
      names.emplace_back("budgets.csv");
    }
  } else {
    for (const auto& [name, group] : series_in(RowForm(spec).layout(0))) {
      names.push_back("mean_" + name + ".h5");
    }
  }
  return names;
}

void write_averaged(const std::filesystem::path& folder, const AveragedFiles& files,
                    const Provenance& provenance) {
  for (const auto& [name, rows] : files.tables) {
    replace_text(folder / (name + ".csv"), csv_table(rows));
  }
  for (const auto& [name, arrays] : files.arrays) {
    const std::filesystem::path path = folder / (name + ".h5");
    Hdf5File file = Hdf5File::create(path, format_of(path), provenance);
    for (const auto& [dataset, array] : arrays) {
      file.write(dataset, array.shape, array.values.data());
    }
    file.close();
  }
}

}  // namespace mzles
