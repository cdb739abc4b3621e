#include "src/io/history.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <sstream>

#include "mzles/error.hpp"
#include "src/io/text.hpp"

namespace mzles {
namespace {

template <class Visit>
void for_each_column(const Statistics& row, const Visit& visit) {
  visit("step", row.step);
  visit("time", row.time);
  visit("dt", row.dt);
  visit("energy", row.energy);
  visit("dissipation", row.dissipation);
  visit("sgs_dissipation", row.sgs_dissipation);
  visit("tau", row.tau);
  visit("re_lambda", row.re_lambda);
  visit("kolmogorov_time", row.kolmogorov_time);
  visit("kmax_eta", row.kmax_eta);
  visit("sgs_magnitude", row.sgs_magnitude);
  visit("sgs_rms", row.sgs_rms);
  visit("closure_coefficient", row.closure_coefficient);
  visit("unresolved_stages", row.unresolved_stages);
  visit("negative_stages", row.negative_stages);
  visit("stiff_stages", row.stiff_stages);
}

template <class Visit>
void for_each_spectrum(const Spectra& spectra, const Visit& visit) {
  visit("energy", spectra.energy);
  visit("transfer", spectra.transfer);
  visit("sgs_transfer", spectra.sgs_transfer);
}

std::string header() {
  std::vector<std::string> names;
  for_each_column({}, [&](const char* name, auto /*value*/) { names.emplace_back(name); });
  return fmt::format("{}\n", fmt::join(names, ","));
}

/// The table without its rows after `time`, or one that a crash cut short.
std::string rows_until(const std::filesystem::path& table, double time) {
  std::istringstream lines(read_text(table, "history"));
  std::string kept = header();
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

void History::create(const std::vector<double>& k, const Provenance& provenance) const {
  replace_text(table_, header());
  Hdf5File file = Hdf5File::create(spectra_, "spectra", provenance);
  file.write("k", {std::ssize(k)}, k.data());
  file.create_table("time", {});
  for_each_spectrum({}, [&](const char* name, const auto& /*values*/) {
    file.create_table(name, {std::ssize(k)});
  });
  file.close();
}

void History::remove() const {
  std::filesystem::remove(table_);
  std::filesystem::remove(spectra_);
}

void History::resume_at(double time, const Provenance& provenance) const {
  const std::string kept = rows_until(table_, time);
  const std::vector<double> times = Hdf5File::open(spectra_).read("time");
  // Times rise, but a row that a crash cut short can end the list with a zero.
  const auto rising = std::ranges::is_sorted_until(times, std::less_equal{});
  const Index rows = std::upper_bound(times.begin(), rising, time) - times.begin();

  Hdf5File file = Hdf5File::open_to_write(spectra_);
  file.set("case", provenance.case_text);
  file.resize_table("time", rows);
  for_each_spectrum(
      {}, [&](const char* name, const auto& /*values*/) { file.resize_table(name, rows); });
  file.close();
  replace_text(table_, kept);
}

void History::append(const Statistics& row) const {
  Hdf5File file = Hdf5File::open_to_write(spectra_);
  for_each_spectrum(row.spectra,
                    [&](const char* name, const auto& values) { file.append_row(name, values); });
  file.append_row("time", {&row.time, 1});
  file.close();

  std::vector<std::string> cells;
  for_each_column(row, [&](const char* /*name*/, auto value) {
    cells.push_back(value == 0 ? "0" : fmt::format("{}", value));
  });
  append_text(table_, fmt::format("{}\n", fmt::join(cells, ",")));
}

}  // namespace mzles
