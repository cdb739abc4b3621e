#include "src/analysis/row_averages.hpp"

#include <algorithm>
#include <cmath>
#include <span>

#include "kernels/channel/averages.hpp"
#include "src/case/flow.hpp"
#include "src/stepping/row_form.hpp"

namespace mzles {
namespace {

constexpr Index batch_count = MeanSums<double>::batches;

/// The times of the first row and of the last, and the length of a batch.
constexpr auto row_clock = "clock";
/// Every other array has the sum of each batch, and then the last row's values. This one sums 1.
constexpr auto row_time = "duration";

template <class Visit>
void for_each_average(const Statistics& row, const std::string& prefix, bool with_history,
                      const Visit& visit) {
  for (const auto& [group_name, group] : row.groups) {
    for (const auto& [name, array] : group.arrays) {
      visit((prefix + group_name).append("/").append(name), array.shape, array.values);
    }
  }
  if (with_history) {
    for (const auto& [name, value] : row.columns) {
      visit((prefix + "history/").append(name), {}, std::array{value});
    }
    for_each_spectrum(row.spectra, [&](const std::string& name, const std::vector<double>& values) {
      visit(prefix + "spectra/" + name, {std::ssize(values)}, values);
    });
  }
}

void merge_neighbours(Arrays& sums) {
  for (auto& [name, array] : sums) {
    if (name != row_clock) {
      MeanSums<double>::merge(array.values.data(), std::ssize(array.values) / (batch_count + 1));
    }
  }
}

}  // namespace

bool averages_rows(const Case& spec) {
  return spec.output.statistics_from && (!has_walls(spec.flow) || !spec.output.statistics.empty());
}

std::string level_prefix(const Case& spec, std::size_t level) {
  return level == 0 ? ""
                    : "filtered-" + std::to_string(spec.output.filtered_modes.at(level - 1)) + '/';
}

void add_to_row_sums(Arrays& sums, const Statistics& row, const Case& spec) {
  if (!averages_rows(spec) || row.time < spec.output.statistics_from.value_or(0) * (1 - 1e-12)) {
    return;
  }
  const auto [found, is_first] = sums.try_emplace(row_clock, Array{{3}, {row.time, row.time, 0}});
  std::vector<double>& clock = found->second.values;
  const double interval = row.time - clock.at(1);
  const double age = row.time - interval / 2 - clock[0];
  double& span = clock.at(2);
  span = span > 0 ? span : interval;
  while (span > 0 && age >= batch_count * span) {
    merge_neighbours(sums);
    span *= 2;
  }
  const Index batch = span > 0 ? std::min(static_cast<Index>(age / span), batch_count - 1) : 0;
  clock[1] = row.time;

  const auto add = [&, blank = is_first ? 0 : NAN](const std::string& name, const Shape& shape,
                                                   std::span<const double> values) {
    const Index size = std::ssize(values);
    Array& array = sums[name];
    if (array.shape.empty() || std::ssize(array.values) != (batch_count + 1) * size) {
      array = {shape, std::vector<double>(static_cast<std::size_t>((batch_count + 1) * size))};
      array.shape.insert(array.shape.begin(), batch_count + 1);
      std::fill_n(array.values.begin(), (batch + 1) * size, blank);
    }
    for (Index i = 0; i < size; ++i) {
      double& last = array.values[batch_count * size + i];
      array.values[batch * size + i] += interval * (last + values[i]) / 2;
      last = values[i];
    }
  };
  add(row_time, {}, std::array{1.0});
  for (std::size_t level = 0; level <= row.filtered.size(); ++level) {
    for_each_average(level == 0 ? row : row.filtered[level - 1], level_prefix(spec, level),
                     !has_walls(spec.flow), add);
  }
}

TimeBatches row_batches(const Arrays& sums) {
  if (!sums.contains(row_time)) {
    return {};
  }
  TimeBatches batches{sums.at(row_clock).values.at(1)};
  for (Index batch = 0; batch < batch_count; ++batch) {
    const double duration = sums.at(row_time).values.at(batch);
    if (!(duration > 0)) {
      continue;
    }
    batches.durations.push_back(duration);
    for (const auto& [name, array] : sums) {
      if (name != row_clock && name != row_time) {
        Array mean{{array.shape.begin() + 1, array.shape.end()}, {}};
        for (Index i = 0, size = count_of(mean.shape); i < size; ++i) {
          mean.values.push_back(array.values.at(batch * size + i) / duration);
        }
        batches.append(name, mean);
      }
    }
  }
  return batches;
}

}  // namespace mzles
