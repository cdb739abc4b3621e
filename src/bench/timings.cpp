#include "src/bench/timings.hpp"

#include <algorithm>
#include <fstream>
#include <map>

#include "src/backends/choice.hpp"
#include "src/backends/loader.hpp"
#include "src/run/memory_plan.hpp"

namespace mzles {
namespace {

/// Of a copy that is far larger than a GPU's cache; 0 on the CPU.
double copy_bandwidth(const Placement& placement, int rounds) {
  const std::optional<GpuMemory> memory = gpu_memory(placement);
  if (!memory) {
    return 0;
  }
  const auto bytes = static_cast<Index>(std::min<std::size_t>(memory->free / 4, 1 << 29));
  const Work copy = cuda_module().copier(bytes, placement.hardware.device.value_or(0));
  copy(1);
  std::vector<double> seconds(static_cast<std::size_t>(rounds));
  std::ranges::generate(seconds, [&] { return seconds_for(copy); });
  return 2 * static_cast<double>(bytes) / median(seconds);
}

}  // namespace

std::vector<Timing> time_workload(const Workload& workload, const std::vector<Variant>& variants,
                                  int rounds) {
  struct Timed {
    Work work;
    std::vector<double> seconds = {};
  };
  std::vector<Timing> timings;
  std::vector<Timed> steps;
  std::map<Backend, Timed> yardsticks;
  const double bandwidth = copy_bandwidth(variants.back().placement, rounds);
  for (const Variant& variant : variants) {
    const Case spec = workload.as_case(variant.precision);
    const Hardware& hardware = variant.placement.hardware;
    auto [engine, need] = plan_batch(spec, variant.members, variant.placement);
    timings.push_back({.variant = variant, .memory = need.gpu > 0 ? need.gpu : need.host});
    const Engine& stepped = *engine;
    steps.push_back({stepping_work(spec, variant.members, std::move(engine))});
    timings.back().copy_bandwidth = need.gpu > 0 ? bandwidth : 0;
    timings.back().uses_cufft = stepped.uses_cufft();
    timings.back().traffic = stepped.step_traffic() / static_cast<double>(variant.members);
    if (!yardsticks.contains(hardware.backend)) {
      const std::vector<Index> points = workload.yardstick_points();
      yardsticks[hardware.backend].work =
          hardware.backend == Backend::cuda
              ? cuda_module().yardstick(points, hardware.device.value_or(0))
              : fftw_yardstick(points);
    }
  }
  for (int round = 0; round < rounds; ++round) {
    for (auto& [backend, yardstick] : yardsticks) {
      yardstick.work(1);  // brings what fits back into the cache
      yardstick.seconds.push_back(seconds_for(yardstick.work));
    }
    for (std::size_t i = 0; i < steps.size(); ++i) {
      steps[i].seconds.push_back(seconds_for(steps[i].work) /
                                 static_cast<double>(variants[i].members));
    }
  }
  for (std::size_t i = 0; i < steps.size(); ++i) {
    timings[i].step = median(steps[i].seconds);
    timings[i].fastest = std::ranges::min(steps[i].seconds);
    timings[i].slowest = std::ranges::max(steps[i].seconds);
    timings[i].yardstick = median(yardsticks[variants[i].placement.hardware.backend].seconds);
  }
  return timings;
}

std::string processor_name() {
  std::ifstream info("/proc/cpuinfo");
  for (std::string line; std::getline(info, line);) {
    if (line.starts_with("model name")) {
      return line.substr(std::min(line.size(), line.find(':') + 2));
    }
  }
  return "an unnamed processor";
}

}  // namespace mzles
