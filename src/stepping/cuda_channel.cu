#include "kernels/cuda/device.cuh"
#include "src/stepping/backends.hpp"
#include "src/stepping/channel_engine.hpp"

namespace mzles {

std::unique_ptr<Engine> make_cuda_channel(const EngineSpec& spec, int device) {
  return in_precision_of<Engine, ChannelEngine, cuda::Device>(spec, device);
}

}  // namespace mzles
