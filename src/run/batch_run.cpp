#include "src/run/batch_run.hpp"

#include <algorithm>
#include <cmath>

#include "src/io/stopwatch.hpp"

namespace mzles {
namespace {

/// Serving the cases that wait costs about so many steps of the whole batch. So it is done when
/// they have idled for as many.
constexpr Index steps_for_a_stop = 4;

class BatchRun {
 public:
  BatchRun(CaseQueue& queue, Index members, std::unique_ptr<Engine> engine,
           std::optional<double> most_unsaved)
      : queue_(&queue),
        batch_(members, std::move(engine)),
        places_(static_cast<std::size_t>(members)),
        most_unsaved_(most_unsaved.value_or(INFINITY)) {}

  void carry_out() {
    fill_places();
    bool goes_on = report();
    while (free_places() < batch_.members()) {
      batch_.finish_split();
      // The outputs leave the device first, and reach the disk while the next steps run.
      const double started = seconds();
      const bool saves = is_overdue();
      start_outputs(!goes_on, saves);
      each_running(&CaseRun::aim);
      write_outputs_while_stepping(goes_on);
      if (saves) {
        save_interval_ = std::clamp(20 * (seconds() - started), most_unsaved_, 20 * most_unsaved_);
      }
      goes_on = goes_on && step_to_targets();
      end_cases();
      if (goes_on && (free_places() < batch_.members() || queue_->waiting() >= batch_.members())) {
        fill_places();
      }
    }
  }

 private:
  struct Place {
    CaseRun run;
    Index number;
    RunRecord* record;
    double seconds = 0;
  };

  template <class Action>
  static void attempt(CaseRun& run, const Action& action) {
    try {
      if (run.is_running()) {
        std::invoke(action, run);
      }
    } catch (const std::runtime_error&) {
      run.fail(std::current_exception());
    }
  }

  template <class Action>
  void each_place(const Action& action) {
    for (std::optional<Place>& place : places_) {
      if (place) {
        action(*place);
      }
    }
  }

  template <class Action>
  void each_running(const Action& action) {
    each_place([&](Place& place) { attempt(place.run, action); });
  }

  Index free_places() const {
    return std::ranges::count(places_, false, &std::optional<Place>::has_value);
  }

  void fill_places() {
    std::vector<CaseRun*> entrants;
    for (Index member = 0; member < batch_.members() && queue_->waiting() > 0; ++member) {
      if (std::optional<Place>& place = places_[static_cast<std::size_t>(member)]; !place) {
        const CaseQueue::Entry entry = queue_->next();
        batch_.assign(member, *entry.spec);
        place =
            Place{CaseRun(*entry.spec, *entry.record, batch_, member), entry.number, entry.record};
        entrants.push_back(&place->run);
      }
    }
    batch_.clear_new_members();
    for (CaseRun* run : entrants) {
      attempt(*run, &CaseRun::start);
    }
  }

  /// The cases that were in the batch share the time since the last call.
  void end_cases() {
    const double now = seconds();
    const double share = (now - std::exchange(shared_until_, now)) /
                         static_cast<double>(batch_.members() - free_places());
    for (Index member = 0; member < batch_.members(); ++member) {
      std::optional<Place>& place = places_[static_cast<std::size_t>(member)];
      if (!place) {
        continue;
      }
      place->seconds += share;
      place->record->spend(share);
      if (!place->run.is_running()) {
        CaseOutcome outcome = place->run.outcome();
        outcome.seconds = place->seconds;
        outcome.all_seconds = place->record->seconds();
        batch_.vacate(member);
        queue_->end(place->number, outcome);
        place.reset();
      }
    }
  }

  double seconds() const { return begun_.seconds(); }

  bool is_overdue() {
    bool any = false;
    each_place([&](const Place& place) { any |= place.run.unsaved_seconds() > save_interval_; });
    return any;
  }

  void start_outputs(bool stops, bool saves) {
    bool is_measured = false;
    const auto measure_once = [&] {
      if (!std::exchange(is_measured, true)) {
        batch_.start_measuring();
      }
    };
    Outputs any;
    bool needs_term = false;
    bool needs_subgrid = false;
    each_place([&](Place& place) {
      const bool is_saved = saves && place.run.unsaved_seconds() >= nearly_overdue * most_unsaved_;
      attempt(place.run, [&](CaseRun& run) {
        if (run.waits_for_re_lambda()) {
          measure_once();
          run.check_re_lambda();
        }
        const Outputs& due = run.prepare_outputs(stops, is_saved);
        any.statistics |= due.statistics || run.is_finishing();
        any.snapshot |= due.snapshot;
        needs_term |= run.needs_closure_term();
        needs_subgrid |= run.needs_subgrid_terms();
        any.checkpoint |= due.checkpoint;
      });
    });
    if (any.statistics || needs_term || needs_subgrid) {
      measure_once();
    }
    if (needs_term) {
      batch_.engine().start_download(FieldName::w);
    }
    if (needs_subgrid) {
      batch_.engine().start_subgrid_download();
    }
    if (any.checkpoint) {
      batch_.start_saving();
    } else if (any.snapshot) {
      batch_.engine().start_download(FieldName::state);
    }
  }

  /// The outputs are written even if a custom closure throws in the steps that follow them.
  void write_outputs_while_stepping(bool steps) {
    try {
      if (steps) {
        batch_.launch();
      }
    } catch (...) {
      each_running(&CaseRun::write_outputs);
      throw;
    }
    each_running(&CaseRun::write_outputs);
  }

  /// Follows the burst that was launched with as many as the targets take, or until a checkpoint is
  /// overdue or waiting cases are worth a stop. Gives whether the caller wants the run to go on.
  bool step_to_targets() {
    for (Index idle_steps = 0;; batch_.launch()) {
      batch_.poll();
      batch_.engine().spare_a_core(queue_->is_writing());
      Index due = 0;
      each_running([&](CaseRun& run) {
        run.follow();
        due += run.is_due() ? 1 : 0;
      });
      idle_steps += (batch_.members() - due) * batch_.last_burst();
      const bool goes_on = report();
      if (!goes_on || due == 0 || is_overdue() ||
          (queue_->waiting() > 0 && idle_steps >= steps_for_a_stop * batch_.members())) {
        return goes_on;
      }
    }
  }

  bool report() {
    const CaseRun* last = nullptr;
    double fractions = 0;
    const auto behind = [](const CaseRun& run) {
      return run.is_running() ? run.outcome().progress.fraction : 2;
    };
    each_place([&](const Place& place) {
      fractions += place.run.outcome().progress.fraction;
      last = last == nullptr || behind(place.run) < behind(*last) ? &place.run : last;
    });
    return last == nullptr || last->outcome().status == Status::failed ||
           queue_->keep_going(last->outcome().progress, fractions);
  }

  CaseQueue* queue_;
  Batch batch_;
  std::vector<std::optional<Place>> places_;
  double most_unsaved_;
  double save_interval_ = most_unsaved_;
  double shared_until_ = 0;
  Stopwatch begun_;
};

}  // namespace

void run_batch(CaseQueue& queue, Index members, std::unique_ptr<Engine> engine,
               std::optional<double> most_unsaved) {
  BatchRun(queue, members, std::move(engine), most_unsaved).carry_out();
}

}  // namespace mzles
