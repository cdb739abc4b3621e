#include <spdlog/spdlog.h>
#include <sys/resource.h>

#include <iostream>
#include <span>

#include "kernels/core/storage.hpp"
#include "mzles/error.hpp"
#include "src/backends/choice.hpp"
#include "src/backends/loader.hpp"
#include "src/cli/long_job.hpp"
#include "src/cli/ranks.hpp"
#include "src/sweep/run_sweep.hpp"

namespace mzles::cli {
namespace {

struct SweepFlags {
  std::vector<std::string> variations;
  std::optional<std::string> shard;
  Index batch = 0;
  bool is_dry = false;
  bool has_one_file = false;
};

/// The ranks divide the shard. Tasks that MPI does not join may each have been given a --shard of
/// their own, so there only that of a job array is divided.
Shard shard_of_rank(const std::optional<std::string>& given, const Ranks& ranks) {
  const Shard shard = given ? parse_shard(*given) : Shard{};
  const Launch& launch = ranks.launch();
  if (given && ranks.link() == nullptr && launch.array_task != shard) {
    return shard;
  }
  if (!given && !launch.world) {
    throw InputError(
        "this build has no MPI, and the launcher does not say how many processes there are; give "
        "each its --shard I/N, or install libopenmpi-dev and build again");
  }
  const Place world = ranks.world();
  return {shard.index + shard.count * world.rank, shard.count * world.count};
}

/// Of this machine's ranks, if they all see the same GPUs and all of those work.
int ranks_on_gpu(const Hardware& wanted, const Hardware& chosen, const Ranks& ranks) {
  if (wanted.device || !chosen.device) {
    return ranks.launch().on_host.count;
  }
  return std::max(1, static_cast<int>(divide_up(ranks.launch().on_host.count - *chosen.device,
                                                cuda_module().count_gpus())));
}

void allow_many_open_files() {
  rlimit limit{};
  getrlimit(RLIMIT_NOFILE, &limit);
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_NOFILE, &limit);  // if this fails, batches are smaller
}

void print_batch(const Sweep& sweep, Index batch, std::span<const Index> numbers,
                 const MemoryNeed& memory) {
  const Case& first = sweep.cases[numbers[0]].spec;
  std::cout << fmt::format("batch {}: {} case{} of {} flow, {} modes, closure {}; {} of memory\n",
                           batch, numbers.size(), numbers.size() == 1 ? "" : "s", first.flow.type,
                           fmt::join(first.flow.modes, " x "), first.closure.type,
                           format_bytes(memory.gpu > 0 ? memory.gpu : memory.host));
  for (const Index number : numbers) {
    const SweepCase& entry = sweep.cases[number];
    std::cout << "  " << entry.name << "  " << entry.file;
    for (std::size_t key = 0; key < sweep.keys.size(); ++key) {
      std::cout << "  " << sweep.keys[key] << '=' << entry.values[key];
    }
    std::cout << '\n';
  }
}

/// As the cases would run if they all took equally long.
void print_plan(const Sweep& sweep, const std::vector<PlannedGroup>& plans) {
  Index batch = 0;
  for (const PlannedGroup& plan : plans) {
    for (std::span<const Index> rest = plan.cases; !rest.empty();) {
      const auto size = static_cast<std::size_t>(std::min(plan.members, std::ssize(rest)));
      print_batch(sweep, ++batch, rest.first(size), plan.memory);
      rest = rest.subspan(size);
    }
  }
}

int sweep_as_rank(Common common, const SweepFlags& flags, const JobFlags& job_flags,
                  const Ranks& ranks) {
  Sweep sweep = expand_sweep(common.files, flags.variations, common.all_overrides());
  const Shard share = shard_of_rank(flags.shard, ranks);
  const Hardware wanted = std::exchange(
      common.hardware, hardware_at(ranks.launch().on_host, common.hardware, sweep.modes()));
  const BatchLimits limits{.most_cases = flags.batch,
                           .ranks_on_gpu = ranks_on_gpu(wanted, common.hardware, ranks),
                           .has_one_file = flags.has_one_file};
  common.quiet |= ranks.world().rank > 0;  // one progress bar is enough
  allow_many_open_files();
  if (share.count > 1) {
    const Index cases = std::ssize(sweep.cases);
    spdlog::info("this process is shard {}/{}, and takes {} of the {} cases", share.index,
                 share.count, (cases + share.count - 1 - share.index) / share.count, cases);
  }
  if (flags.is_dry) {
    print_plan(sweep, plan_groups(sweep, groups_of(sweep, share),
                                  choose_backend_for(sweep.modes(), common.hardware), limits));
    return exit_status::done;
  }
  const SweepTally tally =
      run_sweep(std::move(sweep), share, limits, LongJob(common, job_flags, "-sweep").options());
  spdlog::info("{} done and {} failed; see {}", tally.done, tally.failed,
               (common.folder("-sweep") / "summary.csv").string());
  if (tally.unfinished > 0) {
    spdlog::warn("stopped with {} cases unfinished; add --resume to go on", tally.unfinished);
    return exit_status::stopped;
  }
  return tally.failed > 0 ? exit_status::failed : exit_status::done;
}

}  // namespace

Action define_sweep(CLI::App& command) {
  auto flags = std::make_shared<SweepFlags>();
  command
      .add_option("--vary", flags->variations,
                  "Values of a key; several give their product, the last changing fastest")
      ->type_name("KEY=A,B,C")
      ->allow_extra_args(false);
  command.add_flag("--dry-run", flags->is_dry, "List the cases, the batches and their memory");
  command.add_flag("--one-file", flags->has_one_file,
                   "Keep all cases in sweep.h5, in the place of a folder each");
  command.add_option("--shard", flags->shard, "Run part I of N, with I from 0")->type_name("I/N");
  command
      .add_option("--batch", flags->batch, "Cases in a batch (default: what suits the hardware)")
      ->check(CLI::Range(1, 4096));
  return [flags, job_flags = add_job_flags(command)](const Common& common) {
    const Ranks ranks;
    return ranks.work_apart([&] { return sweep_as_rank(common, *flags, *job_flags, ranks); });
  };
}

}  // namespace mzles::cli
