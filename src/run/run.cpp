#include "mzles/run.hpp"

#include <chrono>

#include "kernels/core/storage.hpp"
#include "src/backends/choice.hpp"
#include "src/case/former_defaults.hpp"
#include "src/flows/geometry_of.hpp"
#include "src/io/log.hpp"
#include "src/output/run_folder.hpp"
#include "src/run/batch_run.hpp"

namespace mzles {
namespace {

class LoneCase final : public CaseQueue {
 public:
  LoneCase(const Case& spec, RunRecord& record, const RunOptions& options)
      : entry_{&spec, &record, 0}, options_(&options) {}

  Index waiting() const override { return has_begun_ ? 0 : 1; }

  Entry next() override {
    has_begun_ = true;
    return entry_;
  }

  void end(Index /*number*/, const CaseOutcome& outcome) override { outcome_ = outcome; }

  /// The clock starts with the first report, when the start is on the device.
  bool keep_going(const Progress& progress, double /*fractions*/) override {
    started_ = started_.value_or(std::chrono::steady_clock::now());
    return !options_->keep_going || options_->keep_going(progress);
  }

  RunResult result() const {
    if (outcome_.failure) {
      std::rethrow_exception(outcome_.failure);
    }
    const auto now = std::chrono::steady_clock::now();
    const std::chrono::duration<double> elapsed = now - started_.value_or(now);
    return {outcome_.status == Status::finished, outcome_.progress, outcome_.steps_taken,
            elapsed.count()};
  }

 private:
  Entry entry_;
  const RunOptions* options_;
  bool has_begun_ = false;
  CaseOutcome outcome_;
  std::optional<std::chrono::steady_clock::time_point> started_;
};

}  // namespace

RunResult run(const Case& spec, const RunOptions& options) {
  Case whole = completed(spec);
  const auto stored = options.if_used == IfUsed::resume && !whole.closure.defaulted.empty()
                          ? stored_case(options.folder)
                          : std::nullopt;
  const auto inherited = stored ? inherit(whole, *stored) : std::vector<std::string>{};
  const Placement placement = choose_backend_for(mode_count(whole.flow), options.hardware);
  RunFolder folder(options.folder, options.if_used, whole, placement.backend_name());
  warn_of_inherited(options.folder, inherited);
  auto [engine, need] = plan_batch(whole, 1, placement);
  log_info("back end: {}, because {}", placement.description, placement.reason);
  log_info("{} flow, {} modes, closure {}, {} in {} precision; {} of memory", whole.flow.type,
           fmt::join(whole.flow.modes, " x "), whole.closure.type, whole.time.scheme,
           whole.compute.precision, format_bytes(need.gpu > 0 ? need.gpu : need.host));
  if (engine->uses_cufft() && placement.hardware.transforms != Transforms::cufft) {
    log_info("cuFFT takes the lines that are too long for this GPU's shared memory");
  }

  LoneCase queue(whole, folder, options);
  run_batch(queue, 1, std::move(engine));
  return queue.result();
}

}  // namespace mzles
