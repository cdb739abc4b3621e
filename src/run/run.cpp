#include "mzles/run.hpp"

#include <spdlog/spdlog.h>

#include <chrono>
#include <cmath>
#include <utility>

#include "kernels/storage.hpp"
#include "mzles/simulation.hpp"
#include "src/analysis/statistics.hpp"
#include "src/flows/flows.hpp"
#include "src/run/run_folder.hpp"
#include "src/run/schedule.hpp"
#include "src/starts/starts.hpp"
#include "src/stepping/batch.hpp"
#include "src/stepping/schemes.hpp"

namespace mzles {
namespace {

class Run {
 public:
  Run(const Case& spec, const RunOptions& options, const Placement& placement, RunFolder& folder)
      : spec_(spec),
        options_(options),
        folder_(folder),
        batch_({spec}, placement),
        has_samples_(scheme_named(spec.time.scheme).depth > 0) {}

  RunResult carry_out() {
    const bool resumes = options_.if_used == IfUsed::resume;
    Outputs due = resumes ? resume() : begin();
    const auto started = std::chrono::steady_clock::now();
    const Index first_step = state().clock.step;
    bool goes_on = report();
    bool is_finished = ends_here();
    while (goes_on && !is_finished) {
      // The outputs leave the device first, and reach the disk while the next steps run.
      const CaseState then = start_outputs(due);
      const Outputs next = outputs_after(spec_, due.time);
      batch_.aim_at(0, next.time);
      batch_.launch();
      finish_outputs(due, then);
      goes_on = step_to_target();
      due = batch_.is_due() ? Outputs{state().clock.time} : next;
      is_finished = ends_here();
    }
    const Index steps = state().clock.step - first_step;
    due.snapshot |= is_finished && (steps > 0 || !resumes);
    due.checkpoint = true;
    finish_outputs(due, start_outputs(due));
    report();
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - started;
    return {is_finished, progress_, steps, elapsed.count()};
  }

 private:
  const CaseState& state() const { return batch_.state(0); }

  Outputs begin() {
    Spectrum velocity = starting_field(spec_);
    progress_.energy = velocity.energy();
    batch_.start_from(0, std::move(velocity));
    folder_.begin();
    return first_outputs(spec_);
  }

  Outputs resume() {
    Checkpoint checkpoint = folder_.load_checkpoint();
    batch_.engine().upload(FieldName::state, 0, checkpoint.state);
    if (has_samples_) {
      batch_.engine().upload(FieldName::samples, 0, checkpoint.samples);
    }
    if (!checkpoint.sums.means.empty()) {
      batch_.engine().upload_sums(0, checkpoint.sums);
    }
    batch_.set_clock(0, checkpoint.clock);
    progress_.energy =
        std::move(checkpoint.state).with_components(components_of(spec_.flow)).energy();
    folder_.resume_at(checkpoint.clock.time);
    spdlog::info("resuming at step {}, time {}", checkpoint.clock.step, checkpoint.clock.time);
    return {checkpoint.clock.time};
  }

  /// At time.end, or at a row of the history where Re_lambda has fallen far enough.
  bool ends_here() {
    const double time = state().clock.time;
    const std::optional<double>& goal = spec_.time.until_re_lambda;
    if (!goal || !has_row_at(spec_, time)) {
      return time >= spec_.time.end;
    }
    const double re_lambda = batch_statistics(batch_, spec_).re_lambda;
    if (re_lambda <= *goal) {
      spdlog::info("Re_lambda is down to {:.4g} at time {}", re_lambda, time);
    } else if (time >= spec_.time.end) {
      spdlog::warn("Re_lambda is still {:.4g}, above {}; raise time.end and add --resume",
                   re_lambda, *goal);
    }
    return re_lambda <= *goal || time >= spec_.time.end;
  }

  /// Gives whether the caller wants the run to go on.
  bool report() {
    progress_.step = state().clock.step;
    progress_.time = state().clock.time;
    return !options_.keep_going || options_.keep_going(progress_);
  }

  /// Follows the burst that was launched with as many as the target takes.
  bool step_to_target() {
    while (true) {
      batch_.look();
      warn_of_stiffness();
      if (state().fault != Fault::none) {
        throw_fault(state(), state().fault);
      }
      const bool goes_on = report();
      if (!goes_on || !batch_.is_due()) {
        return goes_on;
      }
      batch_.launch();
    }
  }

  void warn_of_stiffness() {
    if (spec_.time.dt && state().clock.stiff_stages > 0 && !std::exchange(has_warned_, true)) {
      spdlog::warn(
          "by time {:.6g} the closure was stiffer than time.dt = {} is sure to bear; if the run "
          "misbehaves, lower dt or remove it for an adaptive step",
          state().clock.time, *spec_.time.dt);
    }
  }

  CaseState start_outputs(const Outputs& due) {
    if (due.statistics) {
      batch_.start_measuring();
    }
    if (due.snapshot || due.checkpoint) {
      batch_.engine().start_download(FieldName::state);
    }
    if (due.checkpoint && has_samples_) {
      batch_.engine().start_download(FieldName::samples);
    }
    if (due.checkpoint) {
      batch_.engine().start_sums_download();
    }
    return state();
  }

  /// The checkpoint comes last, so that all before it is on the disk when a run resumes.
  void finish_outputs(const Outputs& due, const CaseState& then) {
    Engine& engine = batch_.engine();
    if (due.statistics) {
      const Statistics row = statistics_of(engine.finish_measuring(0), then, spec_);
      folder_.append(row);
      progress_.energy = row.energy;
    }
    if (!due.snapshot && !due.checkpoint) {
      return;
    }
    Checkpoint checkpoint{then.clock, engine.finish_download(FieldName::state, 0), {}};
    if (!checkpoint.state.is_finite()) {
      throw_fault(then, Fault::not_finite);
    }
    if (due.snapshot) {
      folder_.snapshots().write(checkpoint.state, then.clock.step, then.clock.time);
    }
    if (due.checkpoint) {
      if (has_samples_) {
        checkpoint.samples = engine.finish_download(FieldName::samples, 0);
      }
      checkpoint.sums = engine.finish_sums_download(0);
      folder_.save(checkpoint);
    }
  }

  const Case& spec_;
  const RunOptions& options_;
  RunFolder& folder_;
  Batch batch_;
  bool has_samples_;
  bool has_warned_ = false;
  Progress progress_;
};

}  // namespace

RunResult run(const Case& spec, const RunOptions& options) {
  const Case whole = completed(spec);
  const Placement placement = choose_backend(options.hardware);
  RunFolder folder(options.folder, options.if_used, whole, placement.backend_name());
  const MemoryNeed need = memory_need(whole, placement);
  spdlog::info("back end: {}, because {}", placement.description, placement.reason);
  spdlog::info("{} flow, {} modes, closure {}, {} in {} precision; {} of memory", whole.flow.type,
               fmt::join(whole.flow.modes, " x "), whole.closure.type, whole.time.scheme,
               whole.compute.precision, format_bytes(need.gpu > 0 ? need.gpu : need.host));
  return Run(whole, options, placement, folder).carry_out();
}

}  // namespace mzles
