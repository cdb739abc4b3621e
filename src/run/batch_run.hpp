#pragma once

#include <optional>

#include "src/run/case_run.hpp"

namespace mzles {

/// Cases that share their kernels, and wait for a place in a batch.
class CaseQueue {
 public:
  struct Entry {
    const Case* spec;
    RunRecord* record;  // it lasts until the case has ended
    Index number;
  };

  CaseQueue() = default;
  CaseQueue(const CaseQueue&) = delete;
  CaseQueue& operator=(const CaseQueue&) = delete;
  virtual ~CaseQueue() = default;

  virtual Index waiting() const = 0;
  virtual Entry next() = 0;
  virtual void end(Index number, const CaseOutcome& outcome) = 0;

  /// It gets the progress of the case that is furthest behind, and the sum of the fractions of all
  /// that are running.
  virtual bool keep_going(const Progress& last, double fractions) = 0;

  /// Whether a thread of its own is at work.
  virtual bool is_writing() const { return false; }
};

/// Takes cases to their ends in an engine that is planned for so many `members`. One that ends or
/// fails gives its place to the next. It returns when all places are free, and too few wait to
/// fill them.
///
/// With `most_unsaved`, a case gets a checkpoint after so many seconds, unless that would cost over
/// 5% of the time.
void run_batch(CaseQueue& queue, Index members, std::unique_ptr<Engine> engine,
               std::optional<double> most_unsaved = {});

/// Of `most_unsaved`. A case that has gone unsaved for so long is saved along with an overdue one.
inline constexpr double nearly_overdue = 0.5;

}  // namespace mzles
