#include "kernels/cuda/runtime.cuh"

#include <string>

namespace mzles::cuda {

void check(cudaError_t status, const char* doing) {
  if (status != cudaSuccess) {
    throw RunError(std::string("CUDA failed to ") + doing + ": " + cudaGetErrorString(status));
  }
}

void check(cufftResult status, const char* doing) {
  if (status == CUFFT_ALLOC_FAILED) {
    throw MemoryError(std::string("cuFFT had too little GPU memory to ") + doing +
                      "; lower flow.modes or use --precision single");
  }
  if (status != CUFFT_SUCCESS) {
    throw RunError(std::string("cuFFT failed to ") + doing + ", with cufftResult " +
                   std::to_string(static_cast<int>(status)));
  }
}

}  // namespace mzles::cuda
