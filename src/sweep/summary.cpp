#include "src/sweep/summary.hpp"

#include <spdlog/fmt/fmt.h>
#include <toml++/toml.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <sstream>

#include "src/flows/geometry_of.hpp"
#include "src/io/csv.hpp"
#include "src/io/text.hpp"
#include "src/output/run_folder.hpp"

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

/// Empty where the case has no such figure.
CsvCell cell_of(const CaseResult& result, const std::string& name) {
  const auto figure = result.figures.find(name);
  return figure == result.figures.end() ? CsvCell(name, std::string())
                                        : CsvCell(name, figure->second);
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

/// The finished cases that differ only in their seed.
struct Ensemble {
  CsvRow row;
  std::vector<CaseResult> results = {};

  CsvRow with_figures() const {
    CsvRow whole = row;
    whole.emplace_back("cases", Index{std::ssize(results)});
    for (const auto& [name, member] : final_figures) {
      const auto count = static_cast<double>(results.size());
      double mean = 0;
      double squares = 0;
      for (const CaseResult& result : results) {
        mean += result.figures.at(name) / count;
      }
      for (const CaseResult& result : results) {
        squares += std::pow(result.figures.at(name) - mean, 2);
      }
      const std::string stem = name;
      whole.push_back(count > 0 ? CsvCell(stem + "_mean", mean) : cell_of({}, stem + "_mean"));
      whole.push_back(count > 1 ? CsvCell(stem + "_std", std::sqrt(squares / (count - 1)))
                                : cell_of({}, stem + "_std"));
    }
    return whole;
  }
};

}  // namespace

CaseResult result_of(const CaseOutcome& outcome, const Case& spec, Index batch_size) {
  CaseResult result{
      outcome.status == Status::finished ? "done"
      : outcome.failure                  ? "failed"
                                         : "stopped",
      outcome.failure ? reason_of(outcome.failure) : "",
      {{"step", outcome.progress.step},
       {"time", outcome.progress.time},
       {"batch_size", batch_size},
       {"seconds", outcome.seconds},
       {"mode_steps_per_second", static_cast<double>(mode_count(spec.flow)) *
                                     static_cast<double>(outcome.steps_taken) / outcome.seconds}}};
  if (outcome.status == Status::finished && outcome.last_row) {
    for (const auto& [name, member] : final_figures) {
      result.figures[name] = *outcome.last_row.*member;
    }
  }
  return result;
}

void write_result(const fs::path& folder, const CaseResult& result) {
  toml::table figures;
  for (const auto& [name, value] : result.figures) {
    figures.insert(name, value);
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
    if (const toml::table* figures = table["figures"].as_table()) {
      for (const auto& [name, value] : *figures) {
        result.figures[std::string(name.str())] = value.value_or(0.0);
      }
    }
  } catch (const toml::parse_error&) {
    return {};  // the case's checkpoint gives it again
  }
  const auto is_missing = [&](const auto& figure) {
    return !result.figures.contains(figure.first);
  };
  return result.status == "done" && std::ranges::any_of(final_figures, is_missing) ? CaseResult{}
                                                                                   : result;
}

void write_summary(const fs::path& folder, const Sweep& sweep,
                   const std::function<CaseResult(Index)>& result_of_case) {
  std::string summary;
  std::vector<Ensemble> ensembles;
  std::map<std::string, std::size_t> places;
  for (Index number = 0; number < std::ssize(sweep.cases); ++number) {
    const SweepCase& entry = sweep.cases[number];
    const CaseResult result = result_of_case(number);
    CsvRow row = varied_cells(sweep, entry, true);
    row.insert(row.begin(), {"case", entry.name});
    row.insert(row.end(),
               {{"status", result.status}, cell_of(result, "step"), cell_of(result, "time")});
    for (const auto& [name, member] : final_figures) {
      row.push_back(cell_of(result, name));
    }
    row.insert(row.end(), {cell_of(result, "batch_size"),
                           cell_of(result, "seconds"),
                           cell_of(result, "mode_steps_per_second"),
                           {"reason", result.reason}});
    summary += (summary.empty() ? csv_header(row) : "") + csv_line(row);

    const CsvRow shared = varied_cells(sweep, entry, false);
    const auto [place, is_new] = places.try_emplace(csv_line(shared), ensembles.size());
    Ensemble& ensemble =
        is_new ? ensembles.emplace_back(Ensemble{shared}) : ensembles[place->second];
    if (result.status == "done") {
      ensemble.results.push_back(result);
    }
  }
  replace_text(folder / "summary.csv", summary);
  std::vector<CsvRow> rows(ensembles.size());
  std::ranges::transform(ensembles, rows.begin(), &Ensemble::with_figures);
  replace_text(folder / "ensembles.csv", csv_table(rows));
}

}  // namespace mzles
