// Puts the emulated back end in the place of the CUDA module, before main() starts.
#include "src/backends/loader.hpp"

namespace {

[[gnu::constructor]] void install_emulated_module() {
  mzles::replace_cuda_module(static_cast<const mzles::GpuModule&>(*mzles::mzles_module()));
}

}  // namespace
