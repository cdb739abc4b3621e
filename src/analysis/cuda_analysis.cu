#include "kernels/cuda/device.cuh"
#include "src/analysis/comparison_engine.hpp"
#include "src/analysis/orthogonal_engine.hpp"

namespace mzles {

std::unique_ptr<OrthogonalEngine> make_cuda_orthogonal(const OrthogonalSpec& spec, int device) {
  return make_device_orthogonal<cuda::Device>(spec, device);
}

std::unique_ptr<ComparisonEngine> make_cuda_comparison(const ComparisonSpec& spec, int device) {
  return make_device_comparison<cuda::Device>(spec, device);
}

}  // namespace mzles
