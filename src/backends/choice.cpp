#include "src/backends/choice.hpp"

#include <unistd.h>

#include <atomic>
#include <limits>
#include <mutex>
#include <set>

#include "mzles/error.hpp"
#include "src/backends/loader.hpp"
#include "src/io/log.hpp"

namespace mzles {
namespace {

/// The CPU is done with a typical run of this size in about the time that a GPU takes to start.
constexpr Index most_tiny_modes = 4096;

Placement on_cpu(Hardware hardware, const std::string& reason) {
  const CpuModule& module = cpu_module();
  hardware.backend = Backend::cpu;
  hardware.threads = hardware.threads > 0 ? hardware.threads : module.default_threads();
  return {hardware,
          fmt::format("cpu ({} thread{}, {}-bit SIMD)", hardware.threads,
                      hardware.threads == 1 ? "" : "s", module.simd_bits),
          reason + "; " + cpu_module_choice()};
}

/// The process that first found a GPU. CUDA does not work in a child that is forked after that.
std::atomic<pid_t> cuda_process = 0;

void require_no_fork() {
  if (cuda_process != 0 && cuda_process != getpid()) {
    throw InputError(
        "CUDA cannot be used in a process that was forked after its parent had used it; start "
        "workers with multiprocessing.get_context(\"spawn\"), or give them the cpu back end");
  }
}

/// A GPU that has passed is not tried again.
void require_trial(int device) {
  static std::mutex mutex;
  static std::set<int> passed;
  const std::scoped_lock lock(mutex);
  if (!passed.contains(device)) {
    cuda_module().try_gpu(device);
    passed.insert(device);
  }
}

/// The first that passes its trial. Those that fail are added to the problems.
std::optional<int> working_gpu(std::optional<int> named, int count, int turn,
                               std::vector<std::string>& problems) {
  if (named && (*named < 0 || *named >= count)) {
    throw InputError(
        fmt::format("--device {}: there is no such GPU; choose from 0 to {}", *named, count - 1));
  }
  for (int tried = 0; tried < (named ? 1 : count); ++tried) {
    const int device = named.value_or((turn + tried) % count);
    try {
      require_trial(device);
      return device;
    } catch (const RunError& problem) {
      problems.emplace_back(problem.what());
    }
  }
  return std::nullopt;
}

}  // namespace

Placement choose_backend_for(Index modes, const Hardware& wanted, int turn) {
  if (wanted.backend == Backend::cpu) {
    if (wanted.device) {
      throw InputError("--device picks a GPU, but --backend is cpu; drop one of the two");
    }
    return on_cpu(wanted, "it was asked for");
  }
  const bool insists = wanted.backend == Backend::cuda || wanted.device.has_value();
  if (!insists && !wanted.transforms && modes <= most_tiny_modes) {  // before the driver is started
    return on_cpu(
        wanted,
        fmt::format("{} modes are too few to gain from a GPU, which --backend cuda would take",
                    modes));
  }
  require_no_fork();
  std::vector<std::string> problems;
  int count = 0;
  try {
    count = cuda_module().count_gpus();
  } catch (const std::runtime_error& problem) {
    problems.emplace_back(problem.what());
  }
  if (count > 0) {
    cuda_process = getpid();
  }
  if (const auto device =
          count > 0 ? working_gpu(wanted.device, count, turn, problems) : std::nullopt) {
    problems.insert(problems.begin(),
                    insists ? "it was asked for" : "a GPU was found and ran a trial kernel");
    return {{Backend::cuda, wanted.threads, device, wanted.transforms},
            fmt::format("cuda (device {}, {}{})", *device, cuda_module().name_of_gpu(*device),
                        wanted.transforms == Transforms::cufft ? ", cuFFT" : ""),
            fmt::format("{}", fmt::join(problems, "; "))};
  }
  const std::string problem = fmt::format("{}", fmt::join(problems, "; "));
  if (insists) {
    throw InputError("the cuda back end cannot run: " + problem + "; or use --backend cpu");
  }
  if (static std::atomic_flag has_warned; count > 0 && !has_warned.test_and_set()) {
    log_warning("there is a GPU, but it cannot be used; the CPU takes its place");
  }
  return on_cpu(wanted, problem);
}

Placement choose_backend(const Hardware& wanted) {
  return choose_backend_for(std::numeric_limits<Index>::max(), wanted);
}

std::optional<GpuMemory> gpu_memory(const Placement& placement) {
  if (placement.hardware.backend != Backend::cuda) {
    return std::nullopt;
  }
  return cuda_module().memory_of_gpu(placement.hardware.device.value_or(0));
}

const Module& module_for(const Placement& placement) {
  if (placement.hardware.backend == Backend::cuda) {
    return cuda_module();
  }
  return cpu_module();
}

DeviceChoice choice_in_module(const Placement& placement) {
  const Hardware& hardware = placement.hardware;
  return {hardware.threads, hardware.device.value_or(0), hardware.transforms == Transforms::cufft};
}

}  // namespace mzles
