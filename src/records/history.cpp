#include "src/records/history.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <sstream>
#include <utility>

#include "mzles/error.hpp"
#include "src/io/text.hpp"

namespace mzles {
namespace {

template <class AnySpectra, class Visit>
void for_each_spectrum(AnySpectra& spectra, const Visit& visit) {
  visit("energy", spectra.energy);
  visit("transfer", spectra.transfer);
  visit("sgs_transfer", spectra.sgs_transfer);
}

/// The table without its rows after `time`, or one that a crash cut short. It starts with `kept`.
std::string rows_until(const std::filesystem::path& table, std::string kept, double time) {
  std::istringstream lines(read_text(table, "history"));

  std::string line;
  if (!std::getline(lines, line) || line + '\n' != kept) {
    throw InputError(fmt::format(
        "{}:1: the header is not the one that mzles wrote; restore the file", table.string()));
  }
  for (int number = 2; std::getline(lines, line) && !lines.eof(); ++number) {
    const std::size_t start = line.find(',') + 1;
    const auto row_time = parse_quantity(line.substr(start, line.find(',', start) - start));
    if (!row_time) {
      throw InputError(
          fmt::format("{}:{}: this row has no time; remove it", table.string(), number));
    }
    if (*row_time <= time) {
      kept += line + '\n';
    }
  }
  return kept;
}

}  // namespace

CsvRow history_columns(const Statistics& row, bool has_walls) {
  CsvRow columns{{"step", row.step},
                 {"time", row.time},
                 {"dt", row.dt},
                 {"energy", row.energy},
                 {"dissipation", row.dissipation},
                 {"sgs_dissipation", row.sgs_dissipation},
                 {"tau", row.tau}};
  if (has_walls) {
    columns.insert(columns.end(), {{"re_tau", row.re_tau},
                                   {"bulk_velocity", row.bulk_velocity},
                                   {"fluctuation_energy", row.fluctuation_energy}});
  } else {
    columns.insert(columns.end(), {{"re_lambda", row.re_lambda},
                                   {"kolmogorov_time", row.kolmogorov_time},
                                   {"kmax_eta", row.kmax_eta},
                                   {"sgs_magnitude", row.sgs_magnitude},
                                   {"sgs_rms", row.sgs_rms}});
  }
  columns.insert(columns.end(), {{"closure_coefficient", row.closure_coefficient},
                                 {"unresolved_stages", row.unresolved_stages},
                                 {"negative_stages", row.negative_stages},
                                 {"stiff_stages", row.stiff_stages}});
  for (const auto& [name, value] : row.closure_columns) {
    columns.emplace_back(name, value);
  }
  return columns;
}

History::History(const std::filesystem::path& folder, bool has_walls,
                 const std::vector<ClosureColumn>& closure_columns)
    : table_(folder / "history.csv"), spectra_(folder / "spectra.h5"), has_walls_(has_walls) {
  Statistics blank;
  for (const ClosureColumn& column : closure_columns) {
    blank.closure_columns.emplace_back(column.name, 0);
  }
  header_ = csv_header(history_columns(blank, has_walls));
}

void History::create(const std::vector<double>& k, const Provenance& provenance,
                     const std::vector<Statistics>& rows) {
  std::string table = header_;
  for (const Statistics& row : rows) {
    table += csv_line(history_columns(row, has_walls_));
    keep_spectra(row);
  }
  replace_text(table_, table);
  Hdf5File file = Hdf5File::create(spectra_, "spectra", provenance);
  file.write("k", {std::ssize(k)}, k.data());
  file.create_table("time", {}, std::exchange(waiting_times_, {}));
  for_each_spectrum(waiting_, [&](const char* name, auto& values) {
    file.create_table(name, {std::ssize(k)}, std::exchange(values, {}));
  });
  file.close();
}

void History::resume_at(double time, const Provenance& provenance) const {
  const std::string kept = rows_until(table_, header_, time);
  const std::vector<double> times = Hdf5File::open(spectra_).read("time");
  // Times rise, but a row that a crash cut short can end the list with a zero.
  const auto rising = std::ranges::is_sorted_until(times, std::less_equal{});
  const Index rows = std::upper_bound(times.begin(), rising, time) - times.begin();

  Hdf5File file = Hdf5File::open_to_write(spectra_);
  file.set("case", provenance.case_text);
  file.resize_table("time", rows);
  for_each_spectrum(
      waiting_, [&](const char* name, const auto& /*values*/) { file.resize_table(name, rows); });
  file.close();
  replace_text(table_, kept);
}

void History::append(const Statistics& row, Index sharers) {
  append_text(table_, csv_line(history_columns(row, has_walls_)));
  keep_spectra(row);
  constexpr Index most_waiting = 1 << 20;
  if (Clock::now() - flushed_ > 100 * sharers * flush_cost_ ||
      sharers * std::ssize(waiting_.energy) > most_waiting) {
    flush();
  }
}

void History::keep_spectra(const Statistics& row) {
  waiting_times_.push_back(row.time);
  for (const auto spectrum : {&Spectra::energy, &Spectra::transfer, &Spectra::sgs_transfer}) {
    const std::vector<double>& values = row.spectra.*spectrum;
    (waiting_.*spectrum).insert((waiting_.*spectrum).end(), values.begin(), values.end());
  }
}

void History::flush() {
  if (waiting_times_.empty()) {
    return;
  }
  const Clock::time_point started = Clock::now();
  Hdf5File file = Hdf5File::open_to_write(spectra_);
  const Index rows = std::ssize(waiting_times_);
  for_each_spectrum(waiting_, [&](const char* name, const auto& values) {
    file.append_rows(name, rows, values);
  });
  file.append_rows("time", rows, waiting_times_);
  file.close();
  waiting_times_ = {};
  waiting_ = {};
  sync_file(table_);
  flushed_ = Clock::now();
  flush_cost_ = flushed_ - started;
}

}  // namespace mzles
