// One case of a batch on its way through its outputs.
#pragma once

#include <exception>

#include "mzles/run.hpp"
#include "src/io/stopwatch.hpp"
#include "src/records/run_record.hpp"
#include "src/run/schedule.hpp"
#include "src/stepping/batch.hpp"
#include "src/stepping/blow_up.hpp"
#include "src/stepping/row_form.hpp"
#include "src/stepping/step_advice.hpp"

namespace mzles {

enum class Status : std::uint8_t { running, finished, stopped, failed };

struct CaseOutcome {
  Status status = Status::running;
  std::exception_ptr failure = nullptr;
  Progress progress;
  Index steps_taken = 0;
  double seconds = 0;                       // its share of its batch's time
  double all_seconds = 0;                   // with that of its earlier legs
  std::optional<Statistics> last_row = {};  // without its spectra
};

class CaseRun {
 public:
  CaseRun(const Case& spec, RunRecord& record, Batch& batch, Index member)
      : spec_(&spec), record_(&record), batch_(&batch), member_(member), form_(spec) {}

  const CaseOutcome& outcome() const { return outcome_; }
  bool is_running() const { return outcome_.status == Status::running; }

  bool is_due() const { return state().is_due(); }
  bool is_finishing() const { return status_after_ == Status::finished; }

  /// Whether the snapshot that is due needs the closure's term, and so a measurement.
  bool needs_closure_term() const;
  /// Likewise for the subgrid terms.
  bool needs_subgrid_terms() const;

  /// Since its start or its last checkpoint.
  double unsaved_seconds() const { return unsaved_.seconds(); }

  /// From the checkpoint, or else from the case's start.
  void start();

  /// Whether the case's end depends on what is measured at this output.
  bool waits_for_re_lambda() const;
  void check_re_lambda();

  /// Settles what is written now, with the device at rest.
  const Outputs& prepare_outputs(bool stops, bool saves);

  /// Sets the next output as the target, once this one is reached and unless it is the last.
  void aim();

  /// Collects what the batch has started to measure and download.
  void write_outputs();

  /// After each poll of the clocks. Throws a RunError if the case has a fault.
  void follow();

  void fail(std::exception_ptr failure);

 private:
  const CaseState& state() const { return batch_->state(member_); }
  void note_start(const Squares& squares);
  void write_fields(bool is_judged);
  void write_snapshots(const Spectrum& state);
  void warn_if_always_clipped() const;
  void warn_if_nothing_averaged() const;
  Spectrum with_closure_force(Spectrum state) const;

  const Case* spec_;
  RunRecord* record_;
  Batch* batch_;
  Index member_;
  RowForm form_;
  Arrays row_sums_;
  CaseOutcome outcome_;
  Outputs next_;    // the target
  Outputs due_;     // what is being written
  CaseState then_;  // at that time
  Status status_after_ = Status::running;
  bool has_reached_goal_ = false;
  StepAdvice advice_;
  bool was_resumed_ = false;
  Index first_step_ = 0;
  EnergyBudget budget_;
  Stopwatch unsaved_;
};

}  // namespace mzles
