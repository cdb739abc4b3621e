#include "src/run/batch_run.hpp"

#include "kernels/channel/averages.hpp"
#include "mzles/error.hpp"
#include "src/backends/choice.hpp"
#include "src/case/closure_keys.hpp"
#include "src/case/schemes.hpp"
#include "src/flows/channel.hpp"
#include "src/flows/geometry_of.hpp"

namespace mzles {
namespace {

class BatchRun {
 public:
  BatchRun(const std::vector<Case>& cases, const std::vector<RunRecord*>& records,
           std::unique_ptr<Engine> engine, const std::function<bool(const Progress&)>& keep_going,
           std::optional<double> most_unsaved)
      : batch_(cases, std::move(engine)),
        has_samples_(scheme_named(cases[0].time.scheme).depth > 0),
        keep_going_(keep_going),
        most_unsaved_(most_unsaved.value_or(INFINITY)) {
    for (std::size_t member = 0; member < cases.size(); ++member) {
      runs_.emplace_back(cases[member], *records[member], batch_, static_cast<Index>(member));
    }
  }

  std::vector<CaseOutcome> carry_out() {
    each_running(&CaseRun::start);
    bool goes_on = report();
    while (std::ranges::any_of(runs_, &CaseRun::is_running)) {
      batch_.settle();
      // The outputs leave the device first, and reach the disk while the next steps run.
      const double started = seconds();
      const bool saves = is_overdue();
      start_outputs(!goes_on, saves);
      each_running(&CaseRun::aim);
      if (goes_on) {
        batch_.launch();
      }
      each_running(&CaseRun::write_outputs);
      if (saves) {
        next_save_ =
            seconds() + std::clamp(20 * (seconds() - started), most_unsaved_, 20 * most_unsaved_);
      }
      goes_on = goes_on && step_to_targets();
    }
    std::vector<CaseOutcome> outcomes;
    outcomes.reserve(runs_.size());
    for (const CaseRun& run : runs_) {
      outcomes.push_back(run.outcome());
    }
    return outcomes;
  }

 private:
  template <class Action>
  void each_running(const Action& action) {
    for (CaseRun& run : runs_) {
      try {
        if (run.is_running()) {
          std::invoke(action, run);
        }
      } catch (const std::runtime_error&) {
        run.fail(std::current_exception());
      }
    }
  }

  double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - begun_).count();
  }
  bool is_overdue() const { return seconds() > next_save_; }

  void start_outputs(bool stops, bool saves) {
    bool is_measured = false;
    const auto measure_once = [&] {
      if (!std::exchange(is_measured, true)) {
        batch_.start_measuring();
      }
    };
    Outputs any;
    each_running([&](CaseRun& run) {
      if (run.waits_for_re_lambda()) {
        measure_once();
        run.check_re_lambda();
      }
      const Outputs& due = run.prepare_outputs(stops, saves);
      any.statistics |= due.statistics || run.is_finishing();
      any.snapshot |= due.snapshot;
      any.checkpoint |= due.checkpoint;
    });
    if (any.statistics) {
      measure_once();
    }
    if (any.snapshot || any.checkpoint) {
      batch_.engine().start_download(FieldName::state);
    }
    if (any.checkpoint && has_samples_) {
      batch_.engine().start_download(FieldName::samples);
    }
    if (any.checkpoint) {
      batch_.engine().start_sums_download();
    }
  }

  /// Follows the burst that was launched with as many as the targets take, or until a checkpoint is
  /// overdue. Gives whether the caller wants the run to go on.
  bool step_to_targets() {
    while (true) {
      batch_.look();
      each_running(&CaseRun::follow);
      const bool goes_on = report();
      if (!goes_on || !batch_.is_due() || is_overdue() ||
          std::ranges::none_of(runs_, &CaseRun::is_running)) {
        return goes_on;
      }
      batch_.launch();
    }
  }

  bool report() const {
    const auto behind = [](const CaseRun& run) {
      return run.is_running() ? run.outcome().progress.fraction : 2;
    };
    const CaseOutcome& last = std::ranges::min_element(runs_, {}, behind)->outcome();
    return !keep_going_ || last.status == Status::failed || keep_going_(last.progress);
  }

  Batch batch_;
  bool has_samples_;
  const std::function<bool(const Progress&)>& keep_going_;
  double most_unsaved_;
  double next_save_ = most_unsaved_;
  std::chrono::steady_clock::time_point begun_ = std::chrono::steady_clock::now();
  std::vector<CaseRun> runs_;
};

}  // namespace

std::vector<CaseOutcome> run_batch(const std::vector<Case>& cases,
                                   const std::vector<RunRecord*>& records,
                                   std::unique_ptr<Engine> engine,
                                   const std::function<bool(const Progress&)>& keep_going,
                                   std::optional<double> most_unsaved) {
  return BatchRun(cases, records, std::move(engine), keep_going, most_unsaved).carry_out();
}

BatchPlan plan_batch(const Case& spec, Index members, const Placement& placement) {
  std::unique_ptr<Engine> engine = make_engine(spec, members, placement);
  const std::size_t fields = engine->bytes();

  // Output holds a checkpoint's spectra, and one field on either side of a transform, or five for
  // the vortices.
  const Geometry geometry = geometry_of(spec.flow);
  const Index stored =
      geometry.layers * stepped_components(spec) * (1 + scheme_named(spec.time.scheme).depth) +
      (geometry.has_walls() ? moment_count * plane_count(geometry) : 0);
  const std::size_t checkpoint =
      bytes_of<Complex<double>>(members * stored * geometry.resolved().count());
  const auto [x, y, z] = geometry.points();
  constexpr std::size_t program = 30'000'000;
  const Index grids = spec.output.extra_fields.empty() ? 2 : 5;
  const std::size_t output = program + checkpoint + bytes_of<double>(grids * x * y * (z + 1));

  const MemoryNeed need = placement.hardware.backend == Backend::cuda
                              ? MemoryNeed{output + checkpoint, fields}  // with its pinned copy
                              : MemoryNeed{output + fields, 0};
  require_memory(need.host, free_host_memory(), "host");
  if (const auto gpu = gpu_memory(placement); gpu && gpu->is_the_hosts) {
    require_memory(need.host + need.gpu, gpu->free, "unified");
  }
  return {std::move(engine), need};
}

}  // namespace mzles
