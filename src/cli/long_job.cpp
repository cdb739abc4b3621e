#include "src/cli/long_job.hpp"

#include <csignal>
#include <limits>

#include "mzles/error.hpp"
#include "src/io/text.hpp"

namespace mzles::cli {
namespace {

volatile std::sig_atomic_t stop_asked = 0;

/// A signal asks for a checkpoint. Repeats change nothing: schedulers and wrappers send several.
void catch_stop_signals() {
  struct sigaction action{};
  action.sa_handler = [](int) { stop_asked = 1; };
  action.sa_flags = static_cast<int>(SA_RESTART);
  for (const int signal : {SIGINT, SIGTERM, SIGUSR1}) {
    sigaction(signal, &action, nullptr);
  }
}

double seconds_allowed(const std::optional<std::string>& wall_time) {
  const auto seconds =
      wall_time ? parse_duration(*wall_time) : std::numeric_limits<double>::infinity();
  if (!seconds) {
    throw InputError("--wall-time " + wall_time.value_or("") +
                     ": write it as HH:MM:SS, D-HH:MM:SS or a number of seconds");
  }
  return *seconds;
}

}  // namespace

std::shared_ptr<JobFlags> add_job_flags(CLI::App& command) {
  auto flags = std::make_shared<JobFlags>();
  CLI::Option* resume = command.add_flag(
      "--resume", flags->resume, "Go on from the folder's checkpoint, or start if there is none");
  command.add_flag("--overwrite", flags->overwrite, "Replace the results in the folder")
      ->excludes(resume);
  command.add_option("--wall-time", flags->wall_time, "Stop with a checkpoint after this long")
      ->type_name("HH:MM:SS");
  return flags;
}

LongJob::LongJob(const Common& common, const JobFlags& flags, const std::string& ending)
    : options_{common.folder(ending),
               flags.resume      ? IfUsed::resume
               : flags.overwrite ? IfUsed::overwrite
                                 : IfUsed::refuse,
               common.hardware} {
  options_.keep_going = [this, quiet = common.quiet, limit = seconds_allowed(flags.wall_time),
                         started = std::chrono::steady_clock::now()](const Progress& progress) {
    if (!quiet) {
      bar_.show(progress);
    }
    return stop_asked == 0 &&
           std::chrono::duration<double>(std::chrono::steady_clock::now() - started).count() <
               limit;
  };
  catch_stop_signals();
}

}  // namespace mzles::cli
