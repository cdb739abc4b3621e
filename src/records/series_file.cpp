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

SpectraFile SpectraFile::as_stored() const {
  std::vector<std::string> names = Hdf5File::open(path_).names_in("/");
  std::erase_if(names, [](const std::string& name) { return name == "time" || name == "k"; });
  return {path_.parent_path(), {{}, names, k_}};
}

std::size_t SpectraFile::row_size() const {
  return 1 + names_.size() * k_.size();
}

std::vector<double> SpectraFile::column_of(Rows rows, std::size_t first, std::size_t count) const {
  std::vector<double> values;
  for (; !rows.empty(); rows = rows.subspan(row_size())) {
    std::ranges::copy(rows.subspan(first, count), std::back_inserter(values));
  }
  return values;
}

void SpectraFile::append_to(Hdf5File& file, Rows rows) const {
  const auto count = static_cast<Index>(rows.size() / row_size());
  if (count == 0) {
    return;
  }
  for (std::size_t i = 0; const std::string& name : names_) {
    file.append_rows(name, count, column_of(rows, 1 + i++ * k_.size(), k_.size()));
  }
  file.append_rows("time", count, column_of(rows, 0, 1));
}

void SpectraFile::read_journal(double from, double until,
                               const std::function<void(Rows)>& visit) const {
  if (start_of(journal_, spectra_journal_heading.size()) != spectra_journal_heading) {
    return;
  }
  constexpr std::size_t most_values = 1 << 20;
  std::ifstream stream(journal_, std::ios::binary);
  stream.seekg(std::ssize(spectra_journal_heading));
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

void SpectraFile::create(const Provenance& provenance) {
  Hdf5File file = Hdf5File::create(path_, "spectra", provenance);
  file.write("k", {std::ssize(k_)}, k_.data());
  file.create_table("time", {}, column_of(waiting_, 0, 1));
  for (std::size_t i = 0; const std::string& name : names_) {
    file.create_table(name, {std::ssize(k_)}, column_of(waiting_, 1 + i++ * k_.size(), k_.size()));
  }
  file.close();
  waiting_ = {};
}

std::vector<double> SpectraFile::times_until(double time) const {
  std::vector<double> times = times_in(path_, time);
  const SpectraFile stored = as_stored();
  stored.read_journal(times.empty() ? -forever : times.back(), time, [&](Rows rows) {
    std::ranges::copy(stored.column_of(rows, 0, 1), std::back_inserter(times));
  });
  return times;
}

void SpectraFile::resume_at(double time, const Provenance& provenance) {
  const std::vector<double> times = times_in(path_, time);
  Hdf5File file = Hdf5File::open_to_write(path_);
  file.set("case", provenance.case_text);
  file.resize_table("time", std::ssize(times));
  const SpectraFile stored = as_stored();
  for (const std::string& name : stored.names_) {
    file.resize_table(name, std::ssize(times));
  }
  stored.read_journal(times.empty() ? -forever : times.back(), time,
                      [&](Rows rows) { stored.append_to(file, rows); });
  for (const std::string& name : names_) {
    if (!stored.names_.contains(name)) {
      file.create_table(name, {std::ssize(k_)},
                        std::vector<double>(file.shape("time")[0] * k_.size(), NAN));
    }
  }
  names_.insert(stored.names_.begin(), stored.names_.end());
  file.close();
  fs::remove(journal_);
  fs::remove(Draft::path_for(journal_));
}

void SpectraFile::add(const Statistics& row) {
  waiting_.push_back(row.time);
  const Index first = std::ssize(waiting_);
  waiting_.resize(waiting_.size() + row_size() - 1, NAN);
  for_each_spectrum(row.spectra, [&](const std::string& name, const std::vector<double>& values) {
    const Index place = std::distance(names_.begin(), names_.find(name));
    std::ranges::copy(values, waiting_.begin() + first + place * std::ssize(k_));
  });
}

void SpectraFile::store(std::uintmax_t other_bytes) {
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
      replace_text(journal_, std::string(spectra_journal_heading).append(bytes));
    }
    has_journal_ = true;
    waiting_ = {};
  }
}

void SpectraFile::merge() {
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
