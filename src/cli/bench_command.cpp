#include <spdlog/spdlog.h>

#include <deque>
#include <iostream>

#include "src/cli/commands.hpp"
#include "src/run/workloads.hpp"

namespace mzles::cli {
namespace {

constexpr int rounds = 9;

struct Variant {
  std::string precision;
  Placement placement;
};

/// One CPU thread comes first: the speed-ups are over it.
std::vector<Variant> variants_for(const Common& common, const Placement& chosen) {
  const Placement one_thread = choose_backend({Backend::cpu, 1});
  std::vector<Placement> placements{one_thread};
  if (chosen.description != one_thread.description) {
    placements.push_back(chosen);
  }
  std::vector<Variant> variants;
  for (const Placement& placement : placements) {
    for (const std::string precision : {"double", "single"}) {
      if (common.precision.value_or(precision) == precision) {
        variants.push_back({precision, placement});
      }
    }
  }
  return variants;
}

/// The variants and the yardstick take turns, so that a busy spell slows them all alike.
void measure(const Workload& workload, const std::vector<Variant>& variants) {
  Yardstick yardstick(workload.yardstick);
  std::deque<SteppingWork> works;
  for (const Variant& variant : variants) {
    works.emplace_back(workload, variant.precision, variant.placement);
  }
  std::vector<double> transforms;
  std::vector<std::vector<double>> stages(variants.size());
  for (int round = 0; round < rounds; ++round) {
    transforms.push_back(yardstick.time_a_transform());
    for (std::size_t i = 0; i < works.size(); ++i) {
      stages[i].push_back(works[i].time_a_stage());
    }
  }
  const double unit = median(transforms);
  std::cout << fmt::format(
                   "\nclosure {}, {}^3 modes; the yardstick, FFTW on {}^3, takes {:.2f} ms\n",
                   workload.closure, workload.modes, workload.yardstick, 1e3 * unit)
            << "        ms  yardsticks  speed-up  precision  back end\n";
  for (std::size_t i = 0; i < variants.size(); ++i) {
    const double stage = median(stages[i]);
    std::cout << fmt::format("{:10.2f}  {:10.2f}  {:8.2f}  {:9}  {}\n", 1e3 * stage, stage / unit,
                             median(stages[0]) / stage, variants[i].precision,
                             variants[i].placement.description)
              << std::flush;
  }
}

}  // namespace

Action define_bench(CLI::App& /*command*/) {
  return [](const Common& common) {
    const Placement chosen = choose_backend(common.hardware);
    spdlog::info("back end: {}, because {}", chosen.description, chosen.reason);
    std::cout << fmt::format("One right-hand side with its stage update; medians of {} rounds.\n",
                             rounds);
    for (const Workload& workload : workloads) {
      measure(workload, variants_for(common, chosen));
    }
    return exit_status::done;
  };
}

}  // namespace mzles::cli
