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

/// The finished cases that differ only in their seed.
struct Ensemble {
  CsvRow row;
  std::vector<std::array<double, final_figures.size()>> results = {};

  void add(const CaseResult& result) {
    auto& finals = results.emplace_back();
    for (std::size_t i = 0; i < finals.size(); ++i) {
      finals[i] = result.figures[first_final + i].value_or(NAN);
    }
  }

  CsvRow with_figures() const {
    CsvRow whole = row;
    whole.emplace_back("cases", Index{std::ssize(results)});
    for (std::size_t i = 0; i < final_figures.size(); ++i) {
      const auto count = static_cast<double>(results.size());
      double mean = 0;
      double squares = 0;
      for (const auto& finals : results) {
        mean += finals[i] / count;
      }
      for (const auto& finals : results) {
        squares += std::pow(finals[i] - mean, 2);
      }
      const std::string stem = final_figures[i].first;
      whole.push_back(cell_of(stem + "_mean", count > 0 ? std::optional(mean) : std::nullopt));
      whole.push_back(cell_of(stem + "_std", count > 1
                                                 ? std::optional(std::sqrt(squares / (count - 1)))
                                                 : std::nullopt));
    }
    return whole;
  }
};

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
  std::ranges::copy(
      std::array{static_cast<double>(batch_size), outcome.seconds, mode_steps / outcome.seconds},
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
  const bool is_whole =
      std::ranges::count(result.figures, false, &std::optional<double>::has_value) == 0 &&
      fs::exists(folder / "history.csv");
  return result.status == "done" && !is_whole ? CaseResult{} : result;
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
    row.emplace_back("status", result.status);
    for (std::size_t i = 0; i < figure_count; ++i) {
      row.push_back(cell_of(figure_names()[i], result.figures[i]));
    }
    row.emplace_back("reason", result.reason);
    summary += (summary.empty() ? csv_header(row) : "") + csv_line(row);

    const CsvRow shared = varied_cells(sweep, entry, false);
    const auto [place, is_new] = places.try_emplace(csv_line(shared), ensembles.size());
    Ensemble& ensemble =
        is_new ? ensembles.emplace_back(Ensemble{shared}) : ensembles[place->second];
    if (result.status == "done") {
      ensemble.add(result);
    }
  }
  replace_text(folder / "summary.csv", summary, true);
  summary = csv_header(ensembles.at(0).with_figures());
  for (const Ensemble& ensemble : ensembles) {
    summary += csv_line(ensemble.with_figures());
  }
  replace_text(folder / "ensembles.csv", summary, true);
}

}  // namespace mzles
