// What run, sweep and kernel share: a folder, progress, and a clean stop on a signal or a deadline.
#pragma once

#include <chrono>

#include "src/cli/commands.hpp"
#include "src/cli/progress_bar.hpp"

namespace mzles::cli {

struct JobFlags {
  bool resume = false;
  bool overwrite = false;
  std::optional<std::string> wall_time;
};

/// Adds --resume, --overwrite and --wall-time.
std::shared_ptr<JobFlags> add_job_flags(CLI::App& command);

/// With --resume and no --out, a case that is taken from a folder of results goes on in that
/// folder. `landmarks` are files that only this command writes.
Common resuming_in_place(Common common, const JobFlags& flags,
                         const std::vector<std::string>& landmarks);

class LongJob {
 public:
  /// Without --out, the folder is runs/ and the case's name with this ending.
  LongJob(const Common& common, const JobFlags& flags, const std::string& ending);

  const RunOptions& options() const { return options_; }

 private:
  ProgressBar bar_;
  RunOptions options_;
};

}  // namespace mzles::cli
