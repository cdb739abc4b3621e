#include "src/records/packed_run.hpp"

#include <algorithm>
#include <cmath>

#include "src/analysis/row_averages.hpp"
#include "src/flows/geometry_of.hpp"
#include "src/records/averaged_files.hpp"
#include "src/records/resume_rules.hpp"
#include "src/records/series_file.hpp"
#include "src/records/snapshots.hpp"
#include "src/stepping/row_form.hpp"

namespace mzles {

double packed_bytes(const Case& spec) {
  const auto count = [&](const std::optional<double>& every) {
    return 2 + (every ? (spec.time.end - spec.time.start) / *every : 0);
  };
  constexpr double checkpoint = 4;  // velocities, with samples or a channel's sums
  const Index row = RowForm(spec).row_size();
  constexpr double batches = 66;  // of the averages, in the checkpoint and as means
  const double rows = count(spec.output.every) + (averages_rows(spec) ? batches : 0);
  const Index velocity = advected_components(spec) * mode_count(spec.flow);
  double snapshots = 0;
  for (std::size_t level = 0; level <= filtered_snapshots(spec); ++level) {
    const Case own = snapshot_case(spec, level);
    const Index fields = advected_components(own) * (1 + std::ssize(own.output.extra_fields)) +
                         (components_of(own.flow) == 2 ? 1 : 0);
    const bool is_last_alone = level == 0 && spec.output.full_fields == false;
    snapshots += (is_last_alone ? 1 : count(spec.output.fields_every)) *
                 static_cast<double>(fields * mode_count(own.flow));
  }
  return sizeof(double) *
         (rows * static_cast<double>(row) + snapshots + checkpoint * static_cast<double>(velocity));
}

void PackedRun::go_on_from(Arrays arrays, std::string changes, const Case& stored) {
  changes_ = std::move(changes);
  arrays_ = std::move(arrays);
  stored_ = stored;
}

std::optional<Checkpoint> PackedRun::load_checkpoint() {
  constexpr std::string_view group = "checkpoint/";
  Arrays saved;
  for (const auto& [name, array] : arrays_) {
    if (name.starts_with(group)) {
      saved[name.substr(group.size())] = array;
    }
  }
  if (!stored_ || saved.empty()) {
    return std::nullopt;
  }
  return adapted(checkpoint_from(saved, *stored_, name_), *stored_, *spec_, name_);
}

void PackedRun::drop_rows_after(double time, const std::string& group, const Arrays& axes) {
  const auto found = arrays_.find(group + "time");
  if (found == arrays_.end()) {
    return;
  }
  const std::vector<double>& times = found->second.values;
  const Index rows = std::ranges::upper_bound(times, time) - times.begin();
  for (auto& [name, array] : arrays_) {
    if (name.starts_with(group) && !axes.contains(name.substr(group.size())) &&
        array.shape[0] > rows) {
      array.shape[0] = rows;
      array.values.resize(static_cast<std::size_t>(count_of(array.shape)));
    }
  }
}

void PackedRun::set_aside(const std::string& group, double time) {
  for (auto entry = arrays_.lower_bound(group);
       entry != arrays_.end() && entry->first.starts_with(group);) {
    auto moved = arrays_.extract(entry++);
    moved.key() = earlier_averages_name(time) + '/' + moved.key();
    arrays_.insert(std::move(moved));
  }
}

void PackedRun::resume_at(double time) {
  const RowForm form(*spec_);
  for (std::size_t level = 0; level <= spec_->output.filtered_modes.size(); ++level) {
    const std::string prefix = level_prefix(*spec_, level);
    drop_rows_after(time, prefix + "fields/", snapshot_axes(spec_->flow));
    drop_rows_after(time, prefix + "history/", {});
    for (const auto& [name, group] : series_in(form.layout(level))) {
      drop_rows_after(time, prefix + name + '/', group.axes);
    }
    if (stored_ && stored_->output.statistics_from != spec_->output.statistics_from) {
      for (const std::string& file : averaged_names(*stored_)) {
        set_aside(prefix + file.substr(0, file.find('.')) + '/', time);
      }
    }
  }
  changes_ = with_changes(changes_, stored_.value_or(*spec_), *spec_, time, name_);
}

void PackedRun::add_row(const std::string& name, const Shape& shape,
                        std::span<const double> values) {
  Array& array = arrays_[name];
  if (array.shape.empty()) {
    array.shape = {0};
    array.shape.insert(array.shape.end(), shape.begin(), shape.end());
  }
  ++array.shape[0];
  array.values.insert(array.values.end(), values.begin(), values.end());
}

void PackedRun::add_row(const std::string& group, const CsvRow& row) {
  std::string name = group;
  for (const CsvCell& cell : row) {
    add_row(name.replace(group.size(), std::string::npos, cell.name), {},
            std::array{cell.number()});
  }
}

void PackedRun::add_row_after(Index earlier, const std::string& name, const Shape& shape,
                              std::span<const double> values) {
  const Array& array = arrays_[name];
  while (std::ssize(array.values) < earlier * std::ssize(values)) {
    add_row(name, shape, std::vector(values.size(), std::nan("")));
  }
  add_row(name, shape, values);
}

void PackedRun::add_series(const std::string& folder, const std::string& series, const Arrays& axes,
                           const Statistics& row) {
  const std::string group = folder + series + '/';
  const Index earlier = std::ssize(arrays_[group + "time"].values);
  for (const auto& [axis, places] : axes) {
    arrays_.try_emplace(group + axis, places);
  }
  add_row(group + "time", {}, std::array{row.time});
  for_each_in_series(row, series,
                     [&](const std::string& name, const Shape& shape, const auto& values) {
                       add_row_after(earlier, group + name, shape, values);
                     });
}

void PackedRun::add_statistics(const std::string& folder, const Statistics& row) {
  const std::string history = folder + "history/";
  const Index earlier = std::ssize(arrays_[history + "time"].values);
  for (const auto& [name, value] : row.columns) {
    add_row_after(earlier, history + name, {}, std::array{value});
  }
  add_series(folder, "spectra", {{"k", {{std::ssize(row.spectra.k)}, row.spectra.k}}}, row);
  for (const auto& [name, group] : row.groups) {
    if (!has_walls(spec_->flow)) {  // a channel's are only averaged
      add_series(folder, name, group.axes, row);
    }
  }
}

void PackedRun::append(const Statistics& row, Index /*sharers*/) {
  for (std::size_t level = 0; level <= row.filtered.size(); ++level) {
    add_statistics(level_prefix(*spec_, level), level == 0 ? row : row.filtered[level - 1]);
  }
}

void PackedRun::add_snapshot(const Spectrum& state, const Clock& clock, std::size_t level) {
  const Case spec = snapshot_case(*spec_, level);
  const std::string group = level_prefix(*spec_, level) + "fields/";
  for (auto& [axis, places] : snapshot_axes(spec.flow)) {
    arrays_[group + axis] = std::move(places);
  }
  const Index earlier = std::ssize(arrays_[group + "time"].values);
  add_row(group, {{"time", clock.time}, {"step", clock.step}});
  for_each_snapshot_field(state, spec, [&](const std::string& name, const GridValues& grid) {
    add_row_after(earlier, group + name, snapshot_shape(spec.flow), grid.values);
  });
}

void PackedRun::replace_group(const std::string& group, Arrays arrays) {
  std::erase_if(arrays_, [&](const auto& entry) { return entry.first.starts_with(group); });
  for (auto& [name, array] : arrays) {
    arrays_[group + name] = std::move(array);
  }
}

void PackedRun::save(const Checkpoint& checkpoint) {
  AveragedFiles files = averaged_files(checkpoint, *spec_);
  for (auto& [name, arrays] : files.arrays) {
    replace_group(name + '/', std::move(arrays));
  }
  for (const auto& [name, rows] : files.tables) {
    replace_group(name + '/', {});
    for (const CsvRow& row : rows) {
      add_row(name + '/', row);
    }
  }
  replace_group("checkpoint/", arrays_of(checkpoint));
  on_save_();
}

}  // namespace mzles
