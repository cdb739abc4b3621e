#include <spdlog/spdlog.h>

#include "src/cli/long_job.hpp"
#include "src/cli/ranks.hpp"
#include "src/fields/shared_fields.hpp"
#include "src/flows/geometry_of.hpp"
#include "src/run/shared_run.hpp"

namespace mzles::cli {
namespace {

int run_case(Common common, const JobFlags& flags, const RankShare& share,
             const Place& on_host = {}) {
  common.quiet |= !share.is_root();
  const Case spec = common.load();
  common.hardware = hardware_at(on_host, common.hardware, mode_count(spec.flow));
  const RunResult result = run_as_rank(spec, LongJob(common, flags, "").options(), share);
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

/// A script may give each rank a case of its own, which then has a folder of its own too.
bool have_one_folder(const Common& common, const RankShare& all) {
  std::error_code ignored;
  const std::string folder = std::filesystem::absolute(common.folder(""), ignored);
  return !all.any(from_root(all, folder) != folder);
}

int run_on_ranks(const Common& common, const JobFlags& flags) {
  const Ranks ranks;
  const Place world = ranks.world();
  const RankShare all{{world.rank, world.count}, ranks.link()};
  if (ranks.link() != nullptr && have_one_folder(common, all)) {
    if (!all.is_root()) {
      spdlog::set_level(spdlog::level::err);
    }
    return ranks.link()->end_together(
        ending_of([&] { return run_case(common, flags, all, ranks.launch().on_host); }));
  }
  if (world.count > 1 && world.rank == 0) {
    spdlog::warn("each of the {} processes runs a case alone, as {}", world.count,
                 ranks.link() != nullptr ? "they have different folders"
                 : has_mpi() ? "MPI does not join them; to share one, use mpirun, or srun with a "
                               "plug-in from --mpi=list"
                             : "this build has no MPI; to share one, install MPI and build again");
  }
  return ranks.work_apart([&] { return run_case(common, flags, {}); });
}

}  // namespace

Action define_run(CLI::App& command) {
  auto is_alone = std::make_shared<bool>(false);
  command.add_flag("--alone", *is_alone, "Under mpirun or srun, do not join the other processes");
  return [is_alone, flags = add_job_flags(command)](const Common& given) {
    const Common common = resuming_in_place(given, *flags, {"history.csv", "checkpoint.h5"});
    return *is_alone ? run_case(common, *flags, {}) : run_on_ranks(common, *flags);
  };
}

}  // namespace mzles::cli
