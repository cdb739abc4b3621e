#include "src/records/history.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <sstream>
#include <utility>

#include "mzles/error.hpp"
#include "src/io/csv.hpp"
#include "src/io/log.hpp"
#include "src/io/text.hpp"

namespace mzles {
namespace {

struct KeptRows {
  std::string table;
  std::optional<double> last_time = {};
};

/// The table without its rows after `time`, or one that a crash cut short.
KeptRows rows_until(const std::filesystem::path& table, const std::string& header, double time) {
  std::istringstream lines(read_text(table, "history"));
  std::string line;
  std::getline(lines, line);
  // An earlier release may have had fewer columns.
  if (line + '\n' != header && !header.starts_with(lines.eof() ? line : line + ',')) {
    throw InputError(fmt::format(
        "{}:1: the header is not the one that mzles wrote; restore the file", table.string()));
  }
  const auto commas = std::ranges::count(line, ',');
  std::string ending;
  for (auto column = commas; column < std::ranges::count(header, ','); ++column) {
    ending += ",nan";
  }
  ending += '\n';
  // An editor may have dropped the end of the last line.
  const auto is_whole = [&] {
    return !lines.eof() || (std::ranges::count(line, ',') == commas && line.back() != ',');
  };
  KeptRows kept{header};
  for (int number = 2; std::getline(lines, line) && is_whole(); ++number) {
    const std::size_t start = line.find(',') + 1;
    const auto row_time = parse_quantity(line.substr(start, line.find(',', start) - start));
    if (!row_time) {
      throw InputError(
          fmt::format("{}:{}: this row has no time; remove it", table.string(), number));
    }
    if (*row_time <= time) {
      kept.table += line + ending;
      kept.last_time = row_time;
    }
  }
  return kept;
}

CsvRow cells_of(const Statistics& row) {
  CsvRow cells;
  cells.reserve(row.columns.size());
  for (const auto& [name, value] : row.columns) {
    cells.emplace_back(name, value);
  }
  return cells;
}

}  // namespace

History::History(const std::filesystem::path& folder, const RowLayout& layout)
    : table_(folder / "history.csv"), header_(fmt::format("{}\n", fmt::join(layout.columns, ","))) {
  for (const auto& [name, group] : series_in(layout)) {
    series_.emplace_back(folder, name, group);
  }
}

std::vector<std::filesystem::path> History::files() const {
  std::vector<std::filesystem::path> paths;
  for (const SeriesFile& series : series_) {
    paths.insert(paths.end(), {series.journal(), series.path()});
  }
  return paths;
}

void History::create(const Provenance& provenance, const std::vector<Statistics>& rows) {
  std::string table = header_;
  for (const Statistics& row : rows) {
    table += csv_line(cells_of(row));
  }
  replace_text(table_, table);
  for (SeriesFile& series : series_) {
    for (const Statistics& row : rows) {
      series.add(row);
    }
    series.create(provenance);
  }
}

bool History::reaches(double time) const {
  try {
    return rows_until(table_, header_, INFINITY).last_time >= time;
  } catch (const InputError&) {
    return false;
  }
}

void History::require_whole_until(double time, bool has_more_to_do) const {
  for (const SeriesFile& series : series_) {
    require_whole_until(series, time, has_more_to_do);
  }
}

/// Both files were on the disk before the checkpoint, so each shows what the other must have. A
/// statistic that a resume has added may have no rows yet.
void History::require_whole_until(const SeriesFile& series, double time,
                                  bool has_more_to_do) const {
  const bool may_be_new = series.name() != "spectra";
  constexpr auto advice = "restore it, or rename it to go on with a new one";
  const bool has_table = std::filesystem::exists(table_);
  const bool has_series = std::filesystem::exists(series.path());
  if (!has_more_to_do && !(has_table && (has_series || may_be_new))) {
    throw InputError(fmt::format(
        "{}: it is missing, and the run has ended; restore it, or remove the folder to start again",
        (has_table ? series.path() : table_).string()));
  }
  std::vector<double> times;
  try {
    times = has_series ? series.times_until(time) : times;
  } catch (const FormatError&) {
    throw;
  } catch (const InputError&) {
    throw InputError(fmt::format("{}: it is damaged; {}", series.path().string(), advice));
  }
  const auto in_series = times.empty() ? std::nullopt : std::optional(times.back());
  const auto in_table = has_table ? rows_until(table_, header_, time).last_time : std::nullopt;
  if (has_table && has_series && in_table != in_series && (in_series || !may_be_new)) {
    throw InputError(fmt::format("{}: it is cut short, and lacks the rows up to time {}; {}",
                                 (in_table < in_series ? table_ : series.path()).string(),
                                 std::max(in_table, in_series).value_or(0), advice));
  }
}

void History::resume_at(double time, const Provenance& provenance) {
  const auto is_there = [&](const std::filesystem::path& file) {
    const bool exists = std::filesystem::exists(file);
    if (!exists) {
      log_warning("{} is missing, so the new one lacks the rows up to time {}", file.string(),
                  time);
    }
    return exists;
  };
  std::filesystem::create_directories(table_.parent_path());
  const std::string kept = is_there(table_) ? rows_until(table_, header_, time).table : header_;
  for (SeriesFile& series : series_) {
    if (!is_there(series.path())) {
      series.create(provenance);
    }
    series.resume_at(time, provenance);
  }
  replace_text(table_, kept);
}

Index History::waiting_values() const {
  Index count = 0;
  for (const SeriesFile& series : series_) {
    count += series.waiting_values();
  }
  return count;
}

void History::append(const Statistics& row, Index sharers) {
  append_text(table_, csv_line(cells_of(row)));
  for (SeriesFile& series : series_) {
    series.add(row);
  }
  constexpr Index most_waiting = 3 << 20;
  if (Clock::now() - stored_ > 100 * sharers * store_cost_ ||
      sharers * waiting_values() > most_waiting) {
    store();
  }
}

void History::store(std::uintmax_t other_bytes) {
  if (waiting_values() > 0) {
    const Clock::time_point started = Clock::now();
    sync_file(table_);
    for (SeriesFile& series : series_) {
      series.store(other_bytes);
    }
    stored_ = Clock::now();
    store_cost_ = stored_ - started;
  }
}

void History::flush() {
  if (waiting_values() > 0) {
    sync_file(table_);
  }
  std::ranges::for_each(series_, &SeriesFile::merge);
}

}  // namespace mzles
