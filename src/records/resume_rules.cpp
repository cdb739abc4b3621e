#include "src/records/resume_rules.hpp"

#include <algorithm>

#include "src/case/keys.hpp"
#include "src/io/csv.hpp"
#include "src/io/log.hpp"

namespace mzles {
namespace {

void adapt_averages(Checkpoint& checkpoint, const Case::Output& stored, const Case::Output& wanted,
                    const std::string& name) {
  const double time = checkpoint.clock.time;
  const std::optional<double> from = stored.statistics_from;
  const bool is_past = wanted.statistics_from && wanted.statistics_from < time;
  if (!from && is_past) {
    log_warning("{}: the run has kept no averages so far, so they begin after time {}", name, time);
  } else if (from && from != wanted.statistics_from) {
    if (is_past) {
      throw InputError(
          fmt::format("{}: the run has output.statistics_from = {}; restore it, or raise it to {} "
                      "or more to start the statistics again",
                      name, *from, time));
    }
    log_info(
        "the averages start again, as output.statistics_from has changed; any so far move to {}",
        earlier_averages_name(time));
    checkpoint.sums = {};
    checkpoint.row_sums = {};
  } else if (stored.statistics != wanted.statistics && is_past) {
    throw InputError(
        fmt::format("{}: its averages so far lack what output.statistics now adds; raise "
                    "output.statistics_from to {} or more, to start them again",
                    name, time));
  } else if (stored.statistics != wanted.statistics) {
    checkpoint.row_sums = {};  // at most of this time's row
  }
}

}  // namespace

std::optional<std::string> forbidden_change(const Case& stored, const Case& wanted) {
  const std::vector<std::string>& gathered = stored.output.statistics;
  if (!std::ranges::includes(wanted.output.statistics, gathered)) {
    return fmt::format("the run has {} in output.statistics, to which a resume can only add",
                       fmt::join(gathered, ", "));
  }
  return first_change(stored, wanted,
                      [](std::string_view key) { return key_named(key).may_change_on_resume(); });
}

std::string with_changes(std::string table, const Case& stored, const Case& wanted, double time,
                         const std::string& name) {
  for (const auto& [key, before, after] : changes_between(stored, wanted)) {
    log_warning("{}: the run had {} = {} up to time {}, and goes on with {}", name, key, before,
                time, after);
    const CsvRow row{{"time", time}, {"key", key}, {"before", before}, {"after", after}};
    table += (table.empty() ? csv_header(row) : "") + csv_line(row);
  }
  return table;
}

void require_end_ahead(double time, const Case& wanted, const std::string& name) {
  if (time > wanted.time.end) {
    throw InputError(fmt::format("{}: the run is at time {}, beyond time.end = {}; raise time.end",
                                 name, time, wanted.time.end));
  }
}

std::string earlier_averages_name(double time) {
  return fmt::format("{}{}", earlier_averages_prefix, time);
}

Checkpoint adapted(Checkpoint checkpoint, const Case& stored, const Case& wanted,
                   const std::string& name) {
  const double time = checkpoint.clock.time;
  require_end_ahead(time, wanted, name);
  const auto is_no_force = [](std::string_view key) { return !key.starts_with("forcing."); };
  if (first_change(stored, wanted, is_no_force) || stored.terms != wanted.terms) {
    checkpoint.clock.samples = 0;                             // they hold the old force
    checkpoint.clock.largest_dt = checkpoint.clock.rate = 0;  // the new one may need short steps
  }
  if (stored.time.scheme != wanted.time.scheme) {
    checkpoint.samples = {};
    checkpoint.clock.samples = 0;
  }
  if (stored.time.dt != wanted.time.dt || stored.time.cfl != wanted.time.cfl ||
      stored.time.tolerance != wanted.time.tolerance) {
    checkpoint.clock.largest_dt = checkpoint.clock.next_dt = checkpoint.clock.last_error = 0;
  }
  adapt_averages(checkpoint, stored.output, wanted.output, name);
  return checkpoint;
}

}  // namespace mzles
