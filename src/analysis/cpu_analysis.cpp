#include "kernels/cpu/device.hpp"
#include "src/analysis/comparison_engine.hpp"
#include "src/analysis/orthogonal_engine.hpp"

namespace mzles {

std::unique_ptr<OrthogonalEngine> make_cpu_orthogonal(const OrthogonalSpec& spec, int threads) {
  return make_device_orthogonal<cpu::Device>(spec, threads);
}

std::unique_ptr<ComparisonEngine> make_cpu_comparison(const ComparisonSpec& spec, int threads) {
  return make_device_comparison<cpu::Device>(spec, threads);
}

}  // namespace mzles
