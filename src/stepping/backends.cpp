#include "src/stepping/backends.hpp"

#include <spdlog/fmt/fmt.h>

#include "kernels/cpu/simd.hpp"
#include "kernels/cpu/threads.hpp"
#include "mzles/error.hpp"
#include "src/case/closure_keys.hpp"
#include "src/flows/geometry_of.hpp"

namespace mzles {
namespace {

Placement on_cpu(Hardware hardware, std::string reason) {
  hardware.backend = Backend::cpu;
  hardware.threads = hardware.threads > 0 ? hardware.threads : cpu::default_threads();
  return {hardware,
          fmt::format("cpu ({} thread{}, {}-bit SIMD)", hardware.threads,
                      hardware.threads == 1 ? "" : "s", simd_bits()),
          std::move(reason)};
}

}  // namespace

int simd_bits() {
  return 8 * cpu::vector_bytes;
}

Placement choose_backend(const Hardware& wanted) {
  if (wanted.backend == Backend::cpu) {
    if (wanted.device) {
      throw InputError("--device picks a GPU, but --backend is cpu; drop one of the two");
    }
    return on_cpu(wanted, "it was asked for");
  }
  const GpuSearch gpus = find_gpus();
  const bool insists = wanted.backend == Backend::cuda || wanted.device.has_value();
  const auto without_gpu = [&](const std::string& problem) {
    if (insists) {
      throw InputError("the cuda back end cannot run: " + problem + "; use --backend cpu");
    }
    return on_cpu(wanted, problem);
  };
  if (gpus.found.empty()) {
    return without_gpu(gpus.problem);
  }
  const int device = wanted.device.value_or(0);
  if (device < 0 || device >= std::ssize(gpus.found)) {
    throw InputError(fmt::format("--device {}: there is no such GPU; choose from 0 to {}", device,
                                 gpus.found.size() - 1));
  }
  const Gpu& gpu = gpus.found[static_cast<std::size_t>(device)];
  if (gpu.capability < 75) {
    return without_gpu(
        fmt::format("GPU {} ({}) is below compute capability 7.5", device, gpu.name));
  }
  return {{Backend::cuda, wanted.threads, device},
          fmt::format("cuda (device {}, {})", device, gpu.name),
          insists ? "it was asked for" : "a GPU was found"};
}

std::unique_ptr<Engine> make_engine(const Case& spec, Index members, const Placement& placement) {
  const EngineSpec engine{spec.flow.type,
                          geometry_of(spec.flow),
                          spec.compute.precision == "single",
                          settings_of_model(spec.closure),
                          scheme_named(spec.time.scheme),
                          spec.forcing.wavenumber,
                          spec.output.filtered_modes,
                          members};
  const Hardware& hardware = placement.hardware;
  const bool is_channel = has_walls(spec.flow);
  if (hardware.backend == Backend::cuda) {
    return (is_channel ? make_cuda_channel : make_cuda_engine)(engine, hardware.device.value_or(0));
  }
  return (is_channel ? make_cpu_channel : make_cpu_engine)(engine, hardware.threads);
}

}  // namespace mzles
