// Where a sweep's results go.
#pragma once

#include "src/records/run_record.hpp"
#include "src/sweep/summary.hpp"

namespace mzles {

class SweepStore {
 public:
  SweepStore() = default;
  SweepStore(const SweepStore&) = delete;
  SweepStore& operator=(const SweepStore&) = delete;
  virtual ~SweepStore() = default;

  /// The case as an earlier run stored it, if one did.
  virtual std::optional<Case> stored_case(Index number) const = 0;

  /// Pending, unless there is a result for exactly this case.
  virtual CaseResult result(Index number) const = 0;

  /// Throws an InputError if the case cannot be run here, and changes nothing. Gives whether it
  /// goes on from an earlier run.
  virtual bool check(Index number) const = 0;

  /// Follows the checks.
  virtual void prepare(const std::vector<Index>& numbers) = 0;

  /// The record lasts until end(). `members` are in its batch.
  virtual RunRecord& begin(Index number, Index members) = 0;
  virtual void end(Index number, const CaseResult& result) = 0;

  /// Starts to write what has ended, if that is much or has waited long.
  virtual void write_if_due() = 0;
  /// In the background.
  virtual bool is_writing() const { return false; }

  /// Renews the tables, from the results of all shares.
  virtual void summarise() = 0;

  /// Writes all that is left, and the tables.
  virtual void finish() = 0;
};

/// In seconds, for a case that has ended.
inline constexpr double most_unwritten = 5;

}  // namespace mzles
