// What takes the place of the .cu files in a build without nvcc.
#include "mzles/error.hpp"
#include "src/stepping/backends.hpp"

namespace mzles {

GpuSearch find_gpus() {
  return {{}, "this build has no CUDA, since nvcc was not found or MZLES_CUDA is off"};
}

std::unique_ptr<Engine> make_cuda_engine(const Case& /*spec*/, Index /*members*/, int /*device*/) {
  throw InputError(find_gpus().problem);
}

std::unique_ptr<Engine> make_cuda_channel(const Case& /*spec*/, Index /*members*/, int /*device*/) {
  throw InputError(find_gpus().problem);
}

}  // namespace mzles
