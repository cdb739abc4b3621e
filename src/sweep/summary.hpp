// The outcome of each case, and the tables that gather them.
#pragma once

#include <array>
#include <functional>
#include <optional>
#include <string>

#include "src/run/case_run.hpp"
#include "src/sweep/sweep_cases.hpp"

namespace mzles {

inline constexpr std::size_t figure_count = 13;

/// In the order of the summary's columns.
const std::array<std::string, figure_count>& figure_names();

struct CaseResult {
  std::string status = "pending";  // or done, stopped or failed
  std::string reason = {};
  std::array<std::optional<double>, figure_count> figures = {};
  std::vector<NamedValue> averages = {};  // the known cells of its averages.csv
};

inline constexpr std::size_t seconds_figure = figure_count - 2;

/// Of a case that is under way, and has taken so long.
inline CaseResult pending_after(double seconds) {
  CaseResult result;
  result.figures[seconds_figure] = seconds;
  return result;
}

inline bool has_ended(const CaseResult& result) {
  return result.status == "done" || result.status == "failed";
}

/// Of its last checkpoint, if the result tells that; otherwise 0.
inline double saved_time(const CaseResult& result) {
  return result.status == "failed" ? 0 : result.figures[1].value_or(0);
}

CaseResult result_of(const CaseOutcome& outcome, const Case& spec, Index batch_size);

void write_result(const std::filesystem::path& folder, const CaseResult& result);

/// Pending, unless the folder has a result for exactly this case.
CaseResult read_result(const std::filesystem::path& folder, const Case& spec);

/// What the case in a folder has taken so far, whatever its keys were.
double stored_seconds(const std::filesystem::path& folder);

/// Writes summary.csv and ensembles.csv from result(number) for each case.
void write_summary(const std::filesystem::path& folder, const Sweep& sweep,
                   const std::function<CaseResult(Index)>& result_of_case);

}  // namespace mzles
