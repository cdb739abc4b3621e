#include "src/run/case_run.hpp"

#include <cmath>
#include <utility>

#include "src/analysis/row_averages.hpp"
#include "src/case/closure_keys.hpp"
#include "src/case/scheme_declaration.hpp"
#include "src/flows/geometry_of.hpp"
#include "src/io/log.hpp"
#include "src/records/snapshots.hpp"
#include "src/starts/starts.hpp"
#include "src/stepping/units.hpp"

namespace mzles {
namespace {

/// An output time that comes this long after the last checkpoint gets one, whatever the case says.
constexpr double longest_unsaved = 30 * 60;

constexpr double nearly_all = 0.9;

/// That form the closure. Adams-Bashforth takes Runge-Kutta steps until it has its samples.
Index stages_in(Index steps, const Case& spec) {
  if (splits_closure(spec)) {
    return steps;
  }
  const Index depth = scheme_named(spec.time.scheme).depth;
  const Index staged = depth == 0 ? steps : std::min(steps, depth);
  const Index each = std::ssize(runge_kutta_stages_of(spec));
  return staged * each + steps - staged;
}

}  // namespace

void CaseRun::start() {
  tell_of_caveat(*spec_);
  if (std::optional<Checkpoint> checkpoint = record_->load_checkpoint()) {
    const Clock& clock = checkpoint->clock;
    batch_->restore(member_, *checkpoint);
    if (!splits_closure(*spec_) || clock.time >= spec_->time.end) {
      batch_->halt(member_);  // no later step would make up for the closure's last half step
    }
    note_start(Squares::of(checkpoint->state, *spec_));
    record_->resume_at(clock.time);
    row_sums_ = std::move(checkpoint->row_sums);
    log_info("resuming at step {}, time {}", clock.step, clock.time);
    was_resumed_ = true;
    next_ = {clock.time};
  } else {
    Spectrum fields = starting_field(*spec_, batch_->engine().share());
    const Squares squares = Squares::of(fields, *spec_);
    batch_->start_from(member_, std::move(fields));
    note_start(squares);
    record_->begin();
    next_ = first_outputs(*spec_);
  }
  first_step_ = state().clock.step;
  follow();
}

void CaseRun::note_start(const Squares& squares) {
  outcome_.progress.energy = squares.energy;
  budget_ = {*spec_, state(), squares, OnBlowUp::fail};
}

bool CaseRun::waits_for_re_lambda() const {
  return spec_->time.until_re_lambda && has_row_at(*spec_, state().clock.time);
}

void CaseRun::check_re_lambda() {
  const double time = state().clock.time;
  const double goal = spec_->time.until_re_lambda.value_or(0);
  const double re_lambda =
      form_.row_of(batch_->engine().finish_measuring(member_), state()).re_lambda;
  has_reached_goal_ = re_lambda <= goal;
  if (has_reached_goal_) {
    log_info("Re_lambda is down to {:.4g} at time {}", re_lambda, time);
  } else if (time >= spec_->time.end) {
    log_warning("Re_lambda is still {:.4g}, above {}; raise time.end and add --resume", re_lambda,
                goal);
  }
}

const Outputs& CaseRun::prepare_outputs(bool stops, bool saves) {
  then_ = state();
  due_ = then_.is_due() ? Outputs{then_.clock.time} : next_;
  const bool is_finished = has_reached_goal_ || then_.clock.time >= spec_->time.end;
  status_after_ = is_finished ? Status::finished : stops ? Status::stopped : Status::running;
  due_.snapshot |= is_finished && (outcome_.steps_taken > 0 || !was_resumed_);
  const bool is_overdue = batch_->engine().share().any(unsaved_.seconds() > longest_unsaved);
  due_.checkpoint |= is_finished || stops || saves || is_overdue;
  return due_;
}

void CaseRun::aim() {
  if (status_after_ == Status::running && !then_.is_due()) {
    next_ = outputs_after(*spec_, due_.time);
    batch_->aim_at(member_, next_.time);
  }
}

void CaseRun::write_outputs() {
  const bool is_measured = due_.statistics || is_finishing();
  if (is_measured) {
    Statistics row = form_.row_of(batch_->engine().finish_measuring(member_), then_);
    advice_.check_resolution(*spec_, row);
    budget_.judge(then_, Squares::of(row));
    if (due_.statistics) {
      record_->append(row, batch_->members());
      add_to_row_sums(row_sums_, row, *spec_);
    }
    outcome_.progress.energy = row.energy;
    row.spectra = {};
    row.filtered = {};
    row.groups = {};
    outcome_.last_row = std::move(row);
  }
  if (due_.snapshot || due_.checkpoint) {
    write_fields(is_measured);
  }
  if (is_finishing()) {
    warn_if_always_clipped();
    warn_if_nothing_averaged();
  }
  outcome_.status = status_after_;
}

void CaseRun::warn_if_always_clipped() const {
  const Clock& clock = then_.clock;
  const auto clipped = static_cast<double>(clock.unresolved_stages + clock.negative_stages);
  const auto stages = static_cast<double>(stages_in(clock.step, *spec_));
  if (stages > 0 && clipped >= nearly_all * stages) {
    log_warning(
        "{}: the coefficient of {} was clipped to zero in {:.0f}% of the stages, so this run is "
        "close to one with no closure. {}",
        record_->path().string(), spec_->closure.type, std::min(100 * clipped / stages, 100.0),
        clock.unresolved_stages >= clock.negative_stages
            ? "No energy left the test filter: the flow is resolved, or the grid is too coarse to "
              "have a test filter"
            : "Energy passed up the scales at the test filter; try a finer grid, or a closure with "
              "a fixed coefficient");
  }
}

void CaseRun::warn_if_nothing_averaged() const {
  if (averages_rows(*spec_) && batch_->engine().share().is_root() &&
      row_batches(row_sums_).durations.empty()) {
    log_warning(
        "{}: nothing was averaged over the rows, as fewer than two are from "
        "output.statistics_from = {} on; raise time.end and add --resume",
        record_->path().string(), spec_->output.statistics_from.value_or(0));
  }
}

bool CaseRun::needs_closure_term() const {
  return due_.snapshot && wants_closure_force(*spec_) && spec_->closure.type != "none";
}

/// The force is what the pressure and any walls leave of the closure's term.
Spectrum CaseRun::with_closure_force(Spectrum state) const {
  const int first = state.components();
  state = std::move(state).with_components(first + 3);
  if (needs_closure_term()) {
    Engine& engine = batch_->engine();
    Spectrum force = rescaled(engine.finish_download(FieldName::w, member_).with_components(3),
                              engine.finish_measuring(member_).fit.coefficient);
    Case::Flow at_rest = spec_->flow;
    at_rest.wall_velocity.clear();
    project(force, at_rest);
    require_finite(then_, force);
    std::ranges::copy(force.values(), state.values().begin() + first * state.component_size());
  }
  return state;
}

bool CaseRun::needs_subgrid_terms() const {
  return due_.snapshot && filtered_snapshots(*spec_) > 0;
}

void CaseRun::write_snapshots(const Spectrum& state) {
  if (spec_->output.full_fields != false || is_finishing()) {
    wants_closure_force(*spec_) ? record_->add_snapshot(with_closure_force(state), then_.clock, 0)
                                : record_->add_snapshot(state, then_.clock, 0);
  }
  if (!needs_subgrid_terms()) {
    return;
  }
  for (std::size_t level = 0;
       const Spectrum& term : batch_->engine().finish_subgrid_download(member_)) {
    require_finite(then_, term);
    Spectrum pair = state.resized(term.band()).with_components(2 * term.components());
    std::ranges::copy(term.values(), pair.values().begin() + std::ssize(term.values()));
    record_->add_snapshot(pair, then_.clock, ++level);
  }
}

void CaseRun::write_fields(bool is_judged) {
  Checkpoint checkpoint =
      due_.checkpoint
          ? batch_->finish_saving(member_, then_.clock)
          : Checkpoint{
                then_.clock, batch_->engine().finish_download(FieldName::state, member_), {}};
  require_finite(then_, checkpoint.state);
  if (!is_judged) {
    budget_.judge(then_, Squares::of(checkpoint.state, *spec_));
  }
  if (due_.snapshot) {
    write_snapshots(checkpoint.state);
  }
  if (due_.checkpoint) {
    if (status_after_ != Status::running) {
      record_->flush();
    }
    checkpoint.row_sums = row_sums_;
    record_->save(checkpoint);
    unsaved_ = {};
  }
}

void CaseRun::follow() {
  const Clock& clock = state().clock;
  const Case::Time& time = spec_->time;
  outcome_.steps_taken = clock.step - first_step_;
  outcome_.progress.step = clock.step;
  outcome_.progress.time = clock.time;
  outcome_.progress.fraction =
      time.end > time.start ? (clock.time - time.start) / (time.end - time.start) : 1;
  advice_.follow(*spec_, state(), time.end);
  require_no_fault(state());
}

void CaseRun::fail(std::exception_ptr failure) {
  outcome_.status = Status::failed;
  outcome_.failure = std::move(failure);
  try {
    record_->flush();
  } catch (const RunError&) {  // NOLINT(bugprone-empty-catch): the first failure is the one to tell
  }
}

}  // namespace mzles
