#include "kernels/cuda/device.cuh"
#include "src/stepping/backends.hpp"
#include "src/stepping/stepper.hpp"

namespace mzles {

bool is_cuda_built() {
  return true;
}

GpuSearch find_gpus() {
  int count = 0;
  const cudaError_t status = cudaGetDeviceCount(&count);
  if (status == cudaErrorInsufficientDriver) {
    return {{}, "no GPU can be used, as the NVIDIA driver is missing or too old"};
  }
  if (status == cudaErrorNoDevice || (status == cudaSuccess && count == 0)) {
    return {{}, "no GPU was found"};
  }
  if (status != cudaSuccess) {
    return {{}, std::string("no GPU can be used: ") + cudaGetErrorString(status)};
  }
  GpuSearch search;
  for (int device = 0; device < count; ++device) {
    cudaDeviceProp properties{};
    cuda::check(cudaGetDeviceProperties(&properties, device), "describe a GPU");
    search.found.push_back({properties.name, 10 * properties.major + properties.minor});
  }
  return search;
}

std::unique_ptr<Engine> make_cuda_engine(const EngineSpec& spec, int device) {
  return in_precision_of<Engine, PeriodicEngine, cuda::Device>(spec, device);
}

}  // namespace mzles
