#include "kernels/cpu/device.hpp"
#include "src/analysis/comparison_engine.hpp"
#include "src/analysis/orthogonal_engine.hpp"

namespace mzles {

std::unique_ptr<OrthogonalEngine> make_orthogonal_engine(const Case& spec, Index modes,
                                                         Index members,
                                                         const Placement& placement) {
  const Hardware& hardware = placement.hardware;
  return hardware.backend == Backend::cuda
             ? make_cuda_orthogonal(spec, modes, members, hardware.device.value_or(0))
             : make_device_orthogonal<cpu::Device>(spec, modes, members, hardware.threads);
}

std::unique_ptr<ComparisonEngine> make_comparison_engine(const Case& spec, Index modes,
                                                         const Placement& placement) {
  const Hardware& hardware = placement.hardware;
  return hardware.backend == Backend::cuda
             ? make_cuda_comparison(spec, modes, hardware.device.value_or(0))
             : make_device_comparison<cpu::Device>(spec, modes, hardware.threads);
}

}  // namespace mzles
