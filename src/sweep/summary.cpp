#include "src/sweep/summary.hpp"

#include <spdlog/fmt/fmt.h>
#include <toml++/toml.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <sstream>

#include "src/flows/geometry_of.hpp"
#include "src/io/csv.hpp"
#include "src/io/text.hpp"
#include "src/records/run_folder.hpp"

namespace mzles {
namespace {

namespace fs = std::filesystem;

constexpr auto result_name = "result.toml";
constexpr int result_format_version = 1;
constexpr std::size_t most_bytes = 1'000'000;

constexpr std::array<std::pair<const char*, double Statistics::*>, 8> final_figures{
    {{"energy", &Statistics::energy},
     {"dissipation", &Statistics::dissipation},
     {"sgs_dissipation", &Statistics::sgs_dissipation},
     {"tau", &Statistics::tau},
     {"re_lambda", &Statistics::re_lambda},
     {"re_tau", &Statistics::re_tau},
     {"bulk_velocity", &Statistics::bulk_velocity},
     {"fluctuation_energy", &Statistics::fluctuation_energy}}};

/// Where they are among all figures: after the step and the time.
constexpr std::size_t first_final = 2;

std::string reason_of(const std::exception_ptr& failure) {
  try {
    std::rethrow_exception(failure);
  } catch (const std::exception& error) {
    return error.what();
  }
}

/// The same text settles it quickly. An earlier release may have written fewer keys.
bool holds_another_case(const fs::path& folder, const Case& spec) {
  const std::string text = start_of(folder / "case.toml", most_bytes);
  const std::string wanted = to_toml(spec);
  if (text.empty() || text == wanted) {
    return false;
  }
  const std::optional<Case> stored = stored_case(folder);
  return !stored || to_toml(*stored) != wanted;
}

/// Empty where there is no such figure.
CsvCell cell_of(const std::string& name, std::optional<double> figure) {
  return figure ? CsvCell(name, *figure) : CsvCell(name, std::string());
}

CsvRow varied_cells(const Sweep& sweep, const SweepCase& entry, bool with_seed) {
  CsvRow row{{"case_file", entry.file}};
  for (std::size_t i = 0; i < sweep.keys.size(); ++i) {
    if (with_seed || sweep.keys[i] != "initial.seed") {
      row.emplace_back(sweep.keys[i], entry.values[i]);
    }
  }
  return row;
}

std::vector<NamedValue> averages_in(const fs::path& folder) {
  std::istringstream text(start_of(folder / "averages.csv", most_bytes));
  std::array<std::string, 2> lines;
  std::getline(std::getline(text, lines[0]), lines[1]);
  std::istringstream names(lines[0]);
  std::istringstream cells(lines[1]);
  std::vector<NamedValue> averages;
  for (std::string name, cell; std::getline(names, name, ',') && std::getline(cells, cell, ',');) {
    if (const double value = parse_quantity(cell).value_or(NAN); !std::isnan(value)) {
      averages.emplace_back(name, value);
    }
  }
  return averages;
}

/// The averages of all cases, which may differ in what they have.
class AverageColumns {
 public:
  void add(const std::vector<NamedValue>& averages) {
    for (const auto& [name, value] : averages) {
      std::vector<double>& column = columns_["average_" + name];
      column.resize(cases_, NAN);
      column.push_back(value);
    }
    ++cases_;
  }

  /// Calls visit(name, value) for each column, with none where the case lacks it.
  template <class Visit>
  void for_each_of(std::size_t number, const Visit& visit) const {
    for (const auto& [name, column] : columns_) {
      const bool is_known = number < column.size() && !std::isnan(column[number]);
      visit(name, is_known ? std::optional(column[number]) : std::nullopt);
    }
  }

 private:
  std::map<std::string, std::vector<double>> columns_;
  std::size_t cases_ = 0;
};

void add_spread(CsvRow& row, const std::string& stem, const std::vector<double>& values) {
  const auto count = static_cast<double>(values.size());
  double mean = 0;
  double squares = 0;
  for (const double value : values) {
    mean += value / count;
  }
  for (const double value : values) {
    squares += std::pow(value - mean, 2);
  }
  row.push_back(cell_of(stem + "_mean", count > 0 ? std::optional(mean) : std::nullopt));
  row.push_back(cell_of(
      stem + "_std", count > 1 ? std::optional(std::sqrt(squares / (count - 1))) : std::nullopt));
}

/// The finished cases that differ only in their seed.
struct Ensemble {
  CsvRow row;
  std::vector<std::size_t> numbers = {};
  std::array<std::vector<double>, final_figures.size()> finals = {};

  void add(std::size_t number, const CaseResult& result) {
    numbers.push_back(number);
    for (std::size_t i = 0; i < finals.size(); ++i) {
      finals[i].push_back(result.figures[first_final + i].value_or(NAN));
    }
  }

  CsvRow with_figures(const AverageColumns& averages) const {
    CsvRow whole = row;
    whole.emplace_back("cases", Index{std::ssize(numbers)});
    for (std::size_t i = 0; i < finals.size(); ++i) {
      add_spread(whole, final_figures[i].first, finals[i]);
    }
    std::map<std::string, std::vector<double>> known;
    averages.for_each_of(0, [&](const std::string& name, auto /*value*/) { known[name]; });
    for (const std::size_t number : numbers) {
      averages.for_each_of(number, [&](const std::string& name, std::optional<double> value) {
        if (value) {
          known[name].push_back(*value);
        }
      });
    }
    for (const auto& [name, values] : known) {
      if (!name.ends_with("_error")) {
        add_spread(whole, name, values);
      }
    }
    return whole;
  }
};

/// Puts more cells on the end of a line of CSV.
std::string lengthened(std::string line, const std::string& more, bool has_more) {
  if (has_more) {
    line.back() = ',';
    line += more;
  }
  return line;
}

}  // namespace

const std::array<std::string, figure_count>& figure_names() {
  static const auto names = [] {
    std::array<std::string, figure_count> all{"step", "time"};
    auto* rest = std::ranges::transform(final_figures, &all[first_final], [](const auto& figure) {
                   return figure.first;
                 }).out;
    std::ranges::copy(std::array{"batch_size", "seconds", "mode_steps_per_second"}, rest);
    return all;
  }();
  return names;
}

CaseResult result_of(const CaseOutcome& outcome, const Case& spec, Index batch_size) {
  CaseResult result{outcome.status == Status::finished ? "done"
                    : outcome.failure                  ? "failed"
                                                       : "stopped",
                    outcome.failure ? reason_of(outcome.failure) : "",
                    {outcome.progress.step, outcome.progress.time}};
  auto* figure = &result.figures[first_final];
  for (const auto& [name, member] : final_figures) {
    const bool is_known = outcome.status == Status::finished && outcome.last_row;
    *figure++ = is_known ? std::optional(*outcome.last_row.*member) : std::nullopt;
  }
  const auto mode_steps = static_cast<double>(mode_count(spec.flow) * outcome.steps_taken);
  std::ranges::copy(std::array{static_cast<double>(batch_size), outcome.all_seconds,
                               mode_steps / outcome.seconds},
                    figure);
  return result;
}

void write_result(const fs::path& folder, const CaseResult& result) {
  toml::table figures;
  for (std::size_t i = 0; i < figure_count; ++i) {
    if (const std::optional<double> figure = result.figures[i]) {
      figures.insert(figure_names()[i], *figure);
    }
  }
  std::ostringstream text;
  text << "# The outcome of a case in an mzles sweep.\n"
       << toml::table{{"format_version", result_format_version},
                      {"status", result.status},
                      {"reason", result.reason},
                      {"figures", figures}}
       << '\n';
  require_own(folder / result_name);
  replace_text(folder / result_name, text.str());
}

CaseResult read_result(const fs::path& folder, const Case& spec) {
  CaseResult result;
  const std::string text = start_of(folder / result_name, most_bytes);
  if (text.empty() || holds_another_case(folder, spec)) {
    return result;
  }
  try {
    const toml::table table = toml::parse(text);
    result.status = table["status"].value_or("pending");
    result.reason = table["reason"].value_or("");
    for (std::size_t i = 0; i < figure_count; ++i) {
      result.figures[i] = table["figures"][figure_names()[i]].value<double>();
    }
  } catch (const toml::parse_error&) {
    return {};  // the case's checkpoint gives it again
  }
  if (spec.output.statistics_from && result.status != "pending") {
    result.averages = averages_in(folder);
  }
  const bool is_whole =
      std::ranges::count(result.figures, false, &std::optional<double>::has_value) == 0 &&
      fs::exists(folder / "history.csv");
  return result.status == "done" && !is_whole ? CaseResult{} : result;
}

double stored_seconds(const fs::path& folder) {
  try {
    return toml::parse(start_of(folder / result_name, most_bytes))["figures"]["seconds"].value_or(
        0.0);
  } catch (const toml::parse_error&) {
    return 0;
  }
}

void write_summary(const fs::path& folder, const Sweep& sweep,
                   const std::function<CaseResult(Index)>& result_of_case) {
  std::string header;
  std::vector<std::string> lines;
  AverageColumns averages;
  std::vector<Ensemble> ensembles;
  std::map<std::string, std::size_t> places;
  for (Index number = 0; number < std::ssize(sweep.cases); ++number) {
    const SweepCase& entry = sweep.cases[number];
    const CaseResult result = result_of_case(number);
    CsvRow row = varied_cells(sweep, entry, true);
    row.insert(row.begin(), {"case", entry.name});
    row.emplace_back("status", result.status);
    for (std::size_t i = 0; i < figure_count; ++i) {
      row.push_back(cell_of(figure_names()[i], result.figures[i]));
    }
    row.emplace_back("reason", result.reason);
    header = lines.empty() ? csv_header(row) : header;
    lines.push_back(csv_line(row));
    averages.add(result.averages);

    const CsvRow shared = varied_cells(sweep, entry, false);
    const auto [place, is_new] = places.try_emplace(csv_line(shared), ensembles.size());
    Ensemble& ensemble =
        is_new ? ensembles.emplace_back(Ensemble{shared}) : ensembles[place->second];
    if (result.status == "done") {
      ensemble.add(static_cast<std::size_t>(number), result);
    }
  }
  std::string summary;
  for (std::size_t number = 0; number < lines.size(); ++number) {
    CsvRow more;
    averages.for_each_of(number, [&](const std::string& name, std::optional<double> value) {
      more.push_back(cell_of(name, value));
    });
    summary += number == 0 ? lengthened(header, csv_header(more), !more.empty()) : "";
    summary += lengthened(std::move(lines[number]), csv_line(more), !more.empty());
  }
  replace_text(folder / "summary.csv", summary, true);
  summary = csv_header(ensembles.at(0).with_figures(averages));
  for (const Ensemble& ensemble : ensembles) {
    summary += csv_line(ensemble.with_figures(averages));
  }
  replace_text(folder / "ensembles.csv", summary, true);
}

}  // namespace mzles
