#include <spdlog/spdlog.h>

#include "mzles/run.hpp"
#include "src/cli/long_job.hpp"

namespace mzles::cli {
namespace {

int run_case(const Common& common, const JobFlags& flags) {
  const Case spec = common.load();
  const RunResult result = run(spec, LongJob(common, flags, "").options());
  const Progress& last = result.progress;
  if (!result.finished) {
    spdlog::warn("stopped at step {}, time {:.6g}; add --resume to go on", last.step, last.time);
    return exit_status::stopped;
  }
  auto updates = static_cast<double>(result.steps_taken);
  for (const std::int64_t modes : spec.flow.modes) {
    updates *= static_cast<double>(modes);
  }
  spdlog::info("{} steps in {:.3g} s, {:.3g} million mode-steps a second", result.steps_taken,
               result.seconds, 1e-6 * updates / result.seconds);
  spdlog::info("energy {:.9g} at time {}; the results are in {}", last.energy, last.time,
               common.folder("").string());
  return exit_status::done;
}

}  // namespace

Action define_run(CLI::App& command) {
  return
      [flags = add_job_flags(command)](const Common& common) { return run_case(common, *flags); };
}

}  // namespace mzles::cli
