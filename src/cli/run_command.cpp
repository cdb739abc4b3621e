#include <spdlog/spdlog.h>

#include <csignal>

#include "mzles/run.hpp"
#include "src/cli/commands.hpp"
#include "src/cli/progress_bar.hpp"

namespace mzles::cli {
namespace {

volatile std::sig_atomic_t stop_asked = 0;

/// A signal asks for a checkpoint. Repeats change nothing: schedulers and wrappers send several.
void catch_stop_signals() {
  struct sigaction action{};
  action.sa_handler = [](int) { stop_asked = 1; };
  action.sa_flags = static_cast<int>(SA_RESTART);
  sigaction(SIGTERM, &action, nullptr);
  sigaction(SIGINT, &action, nullptr);
}

RunResult run_with_progress(const Case& spec, RunOptions options, bool quiet) {
  ProgressBar bar(spec.time.start, spec.time.end);
  options.keep_going = [&](const Progress& progress) {
    if (!quiet) {
      bar.show(progress);
    }
    return stop_asked == 0;
  };
  catch_stop_signals();
  return run(spec, options);
}

int run_case(const Common& common, IfUsed if_used) {
  const Case spec = common.load();
  const std::filesystem::path folder =
      common.out.value_or("runs" / std::filesystem::path(common.case_file).stem());
  const RunResult result =
      run_with_progress(spec, {folder, if_used, common.hardware}, common.quiet);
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
               folder.string());
  return exit_status::done;
}

}  // namespace

Action define_run(CLI::App& command) {
  CLI::Option* resume =
      command.add_flag("--resume")->description("Go on from the folder's checkpoint");
  CLI::Option* overwrite = command.add_flag("--overwrite")
                               ->description("Replace the run in the folder")
                               ->excludes(resume);
  return [=](const Common& common) {
    const IfUsed otherwise = overwrite->count() > 0 ? IfUsed::overwrite : IfUsed::refuse;
    return run_case(common, resume->count() > 0 ? IfUsed::resume : otherwise);
  };
}

}  // namespace mzles::cli
