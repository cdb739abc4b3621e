#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace mzles {

enum class Backend : std::uint8_t { automatic, cpu, cuda };

/// How a GPU transforms. The fused kernels leave lines that are too long for its shared memory to
/// cuFFT.
enum class Transforms : std::uint8_t { fused, cufft };

/// Where to run. It changes a result by round-off at most.
struct Hardware {
  Backend backend = Backend::automatic;
  /// For the CPU back end. 0 is OMP_NUM_THREADS, or else every core.
  int threads = 0;
  /// The GPU's number. Giving one asks for the CUDA back end.
  std::optional<int> device = std::nullopt;
  /// Fused unless it says otherwise. It has no effect on the CPU.
  std::optional<Transforms> transforms = std::nullopt;
};

struct Placement {
  /// With nothing left automatic.
  Hardware hardware;
  std::string description;
  std::string reason;

  std::string backend_name() const { return hardware.backend == Backend::cuda ? "cuda" : "cpu"; }
};

/// The first GPU that runs a trial kernel, and else the CPU. Throws an InputError if what is wanted
/// is not there.
Placement choose_backend(const Hardware& wanted);

}  // namespace mzles
