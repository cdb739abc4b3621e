#include "src/records/series_file.hpp"

#include <algorithm>
#include <cmath>
#include <fstream>
#include <limits>
#include <utility>

#include "src/io/text.hpp"

namespace mzles {
namespace {

namespace fs = std::filesystem;

constexpr double forever = std::numeric_limits<double>::infinity();

/// Times rise, but a row that a crash cut short can end the list with a zero.
std::vector<double> times_in(const fs::path& file, double until) {
  std::vector<double> times = Hdf5File::open(file).read("time");
  const auto rising = std::ranges::is_sorted_until(times, std::less_equal{});
  times.erase(std::upper_bound(times.begin(), rising, until), times.end());
  return times;
}

}  // namespace

std::map<std::string, ArrayGroup> series_in(const RowLayout& layout) {
  std::map<std::string, ArrayGroup> series = layout.groups;
  ArrayGroup& spectra = series["spectra"];
  const Array& k = spectra.axes["k"] = {{std::ssize(layout.k)}, layout.k};
  for (const std::string& name : layout.spectra) {
    spectra.arrays[name] = k;
  }
  return series;
}

std::string format_of(const fs::path& file) {
  std::string words = file.stem().string();
  std::ranges::replace(words, '_', ' ');
  return words;
}

SeriesFile::SeriesFile(const fs::path& folder, const std::string& name, const ArrayGroup& layout)
    : name_(name),
      path_(folder / (name + ".h5")),
      journal_(folder / (name + journal_extension)),
      axes_(layout.axes) {
  for (const auto& [dataset, array] : layout.arrays) {
    shapes_[dataset] = array.shape;
  }
}

SeriesFile SeriesFile::as_stored() const {
  const Hdf5File file = Hdf5File::open(path_);
  ArrayGroup stored{axes_, {}};
  for (const std::string& dataset : file.names_in("/")) {
    if (const Shape all = file.shape(dataset);
        dataset != "time" && !axes_.contains(dataset) && !all.empty()) {
      stored.arrays[dataset].shape.assign(all.begin() + 1, all.end());
    }
  }
  return {path_.parent_path(), name_, stored};
}

std::size_t SeriesFile::row_size() const {
  std::size_t size = 1;
  for (const auto& [dataset, shape] : shapes_) {
    size += count_of(shape);
  }
  return size;
}

void SeriesFile::for_each_column(
    Rows rows, const std::function<void(const std::string&, const Shape&, Rows)>& visit) const {
  for (std::size_t first = 1; const auto& [dataset, shape] : shapes_) {
    visit(dataset, shape, column_of(rows, first, count_of(shape)));
    first += count_of(shape);
  }
}

std::vector<double> SeriesFile::column_of(Rows rows, std::size_t first, std::size_t count) const {
  std::vector<double> values;
  for (const std::size_t size = row_size(); !rows.empty(); rows = rows.subspan(size)) {
    std::ranges::copy(rows.subspan(first, count), std::back_inserter(values));
  }
  return values;
}

void SeriesFile::append_to(Hdf5File& file, Rows rows) const {
  const auto count = static_cast<Index>(rows.size() / row_size());
  if (count == 0) {
    return;
  }
  for_each_column(rows, [&](const std::string& dataset, const Shape& /*shape*/, Rows values) {
    file.append_rows(dataset, count, values);
  });
  file.append_rows("time", count, column_of(rows, 0, 1));
}

void SeriesFile::read_journal(double from, double until,
                              const std::function<void(Rows)>& visit) const {
  if (start_of(journal_, journal_heading.size()) != journal_heading) {
    return;
  }
  constexpr std::size_t most_values = 1 << 20;
  std::ifstream stream(journal_, std::ios::binary);
  stream.seekg(std::ssize(journal_heading));
  std::vector<double> row(row_size());
  std::vector<double> rows;
  while (
      stream.read(reinterpret_cast<char*>(row.data()), std::ssize(row) * Index{sizeof(double)})) {
    if (row[0] > from && row[0] <= until) {
      from = row[0];
      rows.insert(rows.end(), row.begin(), row.end());
    }
    if (rows.size() > most_values) {
      visit(std::exchange(rows, {}));
    }
  }
  visit(rows);
}

void SeriesFile::create(const Provenance& provenance) {
  Hdf5File file = Hdf5File::create(path_, format_of(path_), provenance);
  for (const auto& [axis, places] : axes_) {
    file.write(axis, places.shape, places.values.data());
  }
  file.create_table("time", {}, column_of(waiting_, 0, 1));
  for_each_column(waiting_, [&](const std::string& dataset, const Shape& shape, Rows values) {
    file.create_table(dataset, shape, values);
  });
  file.close();
  waiting_ = {};
}

std::vector<double> SeriesFile::times_until(double time) const {
  std::vector<double> times = times_in(path_, time);
  const SeriesFile stored = as_stored();
  stored.read_journal(times.empty() ? -forever : times.back(), time, [&](Rows rows) {
    std::ranges::copy(stored.column_of(rows, 0, 1), std::back_inserter(times));
  });
  return times;
}

void SeriesFile::resume_at(double time, const Provenance& provenance) {
  const std::vector<double> times = times_in(path_, time);
  Hdf5File file = Hdf5File::open_to_write(path_);
  file.set("case", provenance.case_text);
  file.resize_table("time", std::ssize(times));
  const SeriesFile stored = as_stored();
  for (const auto& [dataset, shape] : stored.shapes_) {
    file.resize_table(dataset, std::ssize(times));
  }
  stored.read_journal(times.empty() ? -forever : times.back(), time,
                      [&](Rows rows) { stored.append_to(file, rows); });
  for (const auto& [dataset, shape] : shapes_) {
    if (!stored.shapes_.contains(dataset)) {
      file.create_table(dataset, shape,
                        std::vector<double>(file.shape("time")[0] * count_of(shape), NAN));
    }
  }
  shapes_.insert(stored.shapes_.begin(), stored.shapes_.end());
  file.close();
  fs::remove(journal_);
  fs::remove(Draft::path_for(journal_));
}

void SeriesFile::add(const Statistics& row) {
  waiting_.push_back(row.time);
  const Index first = std::ssize(waiting_);
  waiting_.resize(waiting_.size() + row_size() - 1, NAN);
  for_each_in_series(row, name_,
                     [&](const std::string& dataset, const Shape& /*shape*/, Rows values) {
                       Index place = first;
                       for (auto before = shapes_.begin(); before->first != dataset; ++before) {
                         place += count_of(before->second);
                       }
                       std::ranges::copy(values, waiting_.begin() + place);
                     });
}

void SeriesFile::store(std::uintmax_t other_bytes) {
  constexpr std::uintmax_t small_file = 100'000;
  const std::string_view bytes(reinterpret_cast<const char*>(waiting_.data()),
                               waiting_.size() * sizeof(double));
  written_since_merge_ += bytes.size() + other_bytes;
  if (fs::file_size(path_) <= std::max(small_file, 2 * written_since_merge_)) {
    merge();
  } else if (!bytes.empty()) {
    if (has_journal_) {
      append_text(journal_, bytes);
      sync_file(journal_);
    } else {
      replace_text(journal_, std::string(journal_heading).append(bytes));
    }
    has_journal_ = true;
    waiting_ = {};
  }
}

void SeriesFile::merge() {
  if (waiting_.empty() && !has_journal_) {
    return;
  }
  if (has_journal_) {
    sync_file(journal_);  // which fails if it is gone
  }
  Hdf5File file = Hdf5File::open_to_write(path_);
  if (has_journal_) {
    read_journal(-forever, forever, [&](Rows rows) { append_to(file, rows); });
  }
  append_to(file, waiting_);
  file.close();
  waiting_ = {};
  written_since_merge_ = 0;
  if (std::exchange(has_journal_, false)) {
    fs::remove(journal_);
  }
}

}  // namespace mzles
