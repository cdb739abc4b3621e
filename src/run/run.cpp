#include "mzles/run.hpp"

#include <spdlog/spdlog.h>

#include <chrono>

#include "kernels/core/storage.hpp"
#include "src/backends/choice.hpp"
#include "src/case/former_defaults.hpp"
#include "src/flows/geometry_of.hpp"
#include "src/output/run_folder.hpp"
#include "src/run/batch_run.hpp"

namespace mzles {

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
  spdlog::info("back end: {}, because {}", placement.description, placement.reason);
  spdlog::info("{} flow, {} modes, closure {}, {} in {} precision; {} of memory", whole.flow.type,
               fmt::join(whole.flow.modes, " x "), whole.closure.type, whole.time.scheme,
               whole.compute.precision, format_bytes(need.gpu > 0 ? need.gpu : need.host));
  if (engine->uses_cufft() && placement.hardware.transforms != Transforms::cufft) {
    spdlog::info("cuFFT takes the lines that are too long for this GPU's shared memory");
  }

  // The clock starts with the first report, when the start is on the device.
  std::optional<std::chrono::steady_clock::time_point> started;
  const auto keep_going = [&](const Progress& progress) {
    started = started.value_or(std::chrono::steady_clock::now());
    return !options.keep_going || options.keep_going(progress);
  };
  const CaseOutcome outcome = run_batch({whole}, {&folder}, std::move(engine), keep_going).front();
  if (outcome.failure) {
    std::rethrow_exception(outcome.failure);
  }
  const auto now = std::chrono::steady_clock::now();
  const std::chrono::duration<double> elapsed = now - started.value_or(now);
  return {outcome.status == Status::finished, outcome.progress, outcome.steps_taken,
          elapsed.count()};
}

}  // namespace mzles
