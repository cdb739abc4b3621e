// What takes the place of the .cu files in a build without nvcc.
#include "mzles/error.hpp"
#include "src/analysis/engines.hpp"
#include "src/bench/yardstick.hpp"
#include "src/stepping/backends.hpp"

namespace mzles {

bool is_cuda_built() {
  return false;
}

GpuSearch find_gpus() {
  return {{}, "this build has no CUDA, since nvcc was not found or MZLES_CUDA is off"};
}

std::unique_ptr<Engine> make_cuda_engine(const EngineSpec& /*spec*/, int /*device*/) {
  throw InputError(find_gpus().problem);
}

std::unique_ptr<Engine> make_cuda_channel(const EngineSpec& /*spec*/, int /*device*/) {
  throw InputError(find_gpus().problem);
}

std::unique_ptr<OrthogonalEngine> make_cuda_orthogonal(const OrthogonalSpec& /*spec*/,
                                                       int /*device*/) {
  throw InputError(find_gpus().problem);
}

std::unique_ptr<ComparisonEngine> make_cuda_comparison(const ComparisonSpec& /*spec*/,
                                                       int /*device*/) {
  throw InputError(find_gpus().problem);
}

Work cufft_yardstick(const std::vector<Index>& /*points*/, int /*device*/) {
  throw InputError(find_gpus().problem);
}

}  // namespace mzles
