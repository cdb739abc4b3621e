// The cost of a right-hand side with its stage update, in FFTW transforms timed in the same loop.
#include <benchmark/benchmark.h>
#include <spdlog/fmt/fmt.h>

#include "src/run/workloads.hpp"

namespace mzles {
namespace {

/// `speed_up` is over one CPU thread in double precision.
void stage_cost(benchmark::State& state, const Workload& workload, const std::string& precision,
                const Placement& placement) {
  Yardstick yardstick(workload.yardstick);
  SteppingWork baseline(workload, "double", choose_backend({Backend::cpu, 1}));
  SteppingWork work(workload, precision, placement);
  std::vector<double> transforms;
  std::vector<double> baselines;
  std::vector<double> stages;
  for ([[maybe_unused]] const auto iteration : state) {
    transforms.push_back(yardstick.time_a_transform());
    baselines.push_back(baseline.time_a_stage());
    stages.push_back(work.time_a_stage());
    state.SetIterationTime(stages.back());
  }
  state.counters["yardsticks"] = median(stages) / median(transforms);
  state.counters["speed_up"] = median(baselines) / median(stages);
}

void add(const std::string& where, const std::string& precision, const Hardware& hardware) {
  for (const Workload& workload : workloads) {
    const std::string name =
        fmt::format("{}/{}/{}/{}", workload.closure, workload.modes, where, precision);
    benchmark::RegisterBenchmark(name.c_str(), stage_cost, workload, precision,
                                 choose_backend(hardware))
        ->UseManualTime()
        ->Iterations(7)
        ->Unit(benchmark::kMillisecond);
  }
}

}  // namespace
}  // namespace mzles

int main(int count, char** arguments) {
  using mzles::Backend;
  benchmark::Initialize(&count, arguments);
  mzles::add("one_thread", "double", {Backend::cpu, 1});
  mzles::add("one_thread", "single", {Backend::cpu, 1});
  mzles::add("two_threads", "double", {Backend::cpu, 2});
  if (mzles::choose_backend({}).hardware.backend == Backend::cuda) {
    mzles::add("gpu", "double", {Backend::cuda});
    mzles::add("gpu", "single", {Backend::cuda});
  }
  benchmark::RunSpecifiedBenchmarks();
  benchmark::Shutdown();
}
