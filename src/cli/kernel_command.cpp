#include <spdlog/spdlog.h>

#include "mzles/error.hpp"
#include "mzles/memory_kernel.hpp"
#include "src/cli/long_job.hpp"
#include "src/run/kernel_times.hpp"

namespace mzles::cli {

Action define_kernel(CLI::App& command) {
  auto chunk = std::make_shared<std::int64_t>(0);
  command
      .add_option("--chunk", *chunk,
                  "Members that advance together (default: what suits the hardware)")
      ->check(CLI::Range(1, 1 << 20));
  return [chunk, flags = add_job_flags(command)](const Common& given) {
    const Common common = resuming_in_place(given, *flags, {"kernel.h5", "kernel-progress.h5"});
    const Case spec = common.load();
    try {
      kernel_times(spec);
    } catch (const InputError& error) {
      throw InputError(common.files[0] + ": " + error.what());
    }
    if (!reconstruct_kernel(spec, LongJob(common, *flags, "-kernel").options(), *chunk)) {
      spdlog::warn("stopped early; add --resume to go on");
      return exit_status::stopped;
    }
    spdlog::info("memory.csv and kernel.h5 are in {}", common.folder("-kernel").string());
    return exit_status::done;
  };
}

}  // namespace mzles::cli
