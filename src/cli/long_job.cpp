#include "src/cli/long_job.hpp"

#include <algorithm>
#include <csignal>
#include <limits>

#include "mzles/error.hpp"
#include "src/case/keys.hpp"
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

Common resuming_in_place(Common common, const JobFlags& flags,
                         const std::vector<std::string>& landmarks) {
  namespace fs = std::filesystem;
  const fs::path given = common.files.at(0);
  const fs::path folder = given.filename() != "case.toml" ? given
                          : given.has_parent_path()       ? given.parent_path()
                                                          : ".";
  std::error_code missing;
  const auto is_there = [&](const std::string& name) { return fs::exists(folder / name, missing); };
  if (flags.resume && !common.out && std::ranges::any_of(landmarks, is_there) &&
      start_of(folder / "case.toml", 256).find(written_case_heading) != std::string::npos) {
    common.out = folder.string();
  }
  return common;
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
