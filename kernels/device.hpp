// The back end that a module is being compiled for. The library never includes this.
#pragma once

#ifdef MZLES_CUDA_MODULE
#include "kernels/cuda/device.cuh"
#else
#include "kernels/cpu/device.hpp"
#endif

namespace mzles {

#ifdef MZLES_CUDA_MODULE
using cuda::Device;
#else
using cpu::Device;
#endif

}  // namespace mzles
