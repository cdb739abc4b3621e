// Costs in FFTW transforms that are timed in the same loop.
#include <benchmark/benchmark.h>
#include <spdlog/fmt/fmt.h>

#include "src/analysis/make_engines.hpp"
#include "src/bench/workloads.hpp"
#include "src/flows/geometry_of.hpp"
#include "src/schemes/rk4.hpp"
#include "src/starts/starts.hpp"

namespace mzles {
namespace {

/// `work` does `units` of what is measured. `speed_up` is over the baseline, which does as many.
void compare(benchmark::State& state, const Work& yardstick, const Work& baseline, const Work& work,
             Index units) {
  std::vector<double> transforms;
  std::vector<double> baselines;
  std::vector<double> times;
  for ([[maybe_unused]] const auto iteration : state) {
    yardstick(1);
    transforms.push_back(seconds_for(yardstick));
    baselines.push_back(seconds_for(baseline) / static_cast<double>(units));
    times.push_back(seconds_for(work) / static_cast<double>(units));
    state.SetIterationTime(times.back());
  }
  state.counters["yardsticks"] = median(times) / median(transforms);
  state.counters["speed_up"] = median(baselines) / median(times);
}

/// A right-hand side with its stage update.
void stage_cost(benchmark::State& state, const Workload& workload, const std::string& precision,
                const Placement& placement) {
  const auto steps = [](const Case& spec, const Placement& where) {
    return stepping_work(spec, 1, make_engine(spec, 1, where));
  };
  compare(state, fftw_yardstick(workload.yardstick_points()),
          steps(workload.as_case("double"), choose_backend({Backend::cpu, 1})),
          steps(workload.as_case(precision), placement), workload.stages());
}

/// One member's tangent right-hand side with its update, for 16 of Burgers' 1024 modes.
void tangent_cost(benchmark::State& state, const std::string& precision,
                  const Placement& placement) {
  static constexpr Index members = 64;
  constexpr Index steps = 5;
  const auto lags = [](const Case& spec, const Placement& where) -> Work {
    const std::shared_ptr<OrthogonalEngine> engine =
        make_orthogonal_engine(spec, 16, members, where);
    engine->allocate();
    for (Index member = 0; member < members; ++member) {
      engine->upload(member,
                     starting_field(spec).resized(geometry_of(spec.flow).coarsened(16).resolved()));
    }
    engine->start(1e-5);
    return [engine](Index times) {
      for (Index lag = 0; lag < times; ++lag) {
        engine->advance(steps, members);
        engine->kernel(0);
      }
    };
  };
  const Workload burgers{"burgers", "none", {1024}};
  compare(state, fftw_yardstick({1536}, true),
          lags(burgers.as_case("double"), choose_backend({Backend::cpu, 1})),
          lags(burgers.as_case(precision), placement), members * steps * std::ssize(Rk4::table));
}

/// A step of mixed tau. `speed_up` is over one of dynamic tau.
void mixed_cost(benchmark::State& state, Workload workload, Index members) {
  const auto steps = [&](const std::string& closure) -> Work {
    workload.closure = closure;
    const Case spec = workload.as_case("double");
    return stepping_work(spec, members,
                         make_engine(spec, members, choose_backend({Backend::cpu, 1})));
  };
  const Work dynamic = steps("dynamic-tau");
  compare(state, fftw_yardstick(workload.yardstick_points()), dynamic, steps("mixed-tau"),
          members * workload.stages());
}

void add_mixed(const std::string& flow, Index modes, Index members) {
  benchmark::RegisterBenchmark(fmt::format("mixed-tau/{}/{}/{}", flow, modes, members).c_str(),
                               mixed_cost, Workload{flow, "", {modes}}, members)
      ->UseManualTime()
      ->Iterations(21)
      ->Unit(benchmark::kMicrosecond);
}

void add(const std::string& where, const std::string& precision, const Hardware& hardware) {
  const Placement placement = choose_backend(hardware);
  for (const Workload& workload : standard_workloads()) {
    const std::string name = fmt::format("{}/{}/{}/{}", workload.closure,
                                         fmt::join(workload.modes, "x"), where, precision);
    benchmark::RegisterBenchmark(name.c_str(), stage_cost, workload, precision, placement)
        ->UseManualTime()
        ->Iterations(7)
        ->Unit(benchmark::kMillisecond);
  }
  benchmark::RegisterBenchmark(fmt::format("tangent/1024/{}/{}", where, precision).c_str(),
                               tangent_cost, precision, placement)
      ->UseManualTime()
      ->Iterations(15)
      ->Unit(benchmark::kMicrosecond);
}

}  // namespace
}  // namespace mzles

int main(int count, char** arguments) {
  using mzles::Backend;
  benchmark::Initialize(&count, arguments);
  mzles::add("one_thread", "double", {Backend::cpu, 1});
  mzles::add("one_thread", "single", {Backend::cpu, 1});
  mzles::add("two_threads", "double", {Backend::cpu, 2});
  mzles::add_mixed("box", 64, 1);
  mzles::add_mixed("box", 32, 1);
  mzles::add_mixed("burgers", 1024, 1);
  mzles::add_mixed("burgers", 16, 1);
  mzles::add_mixed("burgers", 32, 64);
  if (mzles::choose_backend({}).hardware.backend == Backend::cuda) {
    mzles::add("gpu", "double", {Backend::cuda});
    mzles::add("gpu", "single", {Backend::cuda});
  }
  benchmark::RunSpecifiedBenchmarks();
  benchmark::Shutdown();
}
