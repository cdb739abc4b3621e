#include "kernels/cpu/device.hpp"
#include "src/stepping/backends.hpp"
#include "src/stepping/channel_engine.hpp"

namespace mzles {

std::unique_ptr<Engine> make_cpu_channel(const EngineSpec& spec, int threads) {
  return in_precision_of<Engine, ChannelEngine, cpu::Device>(spec, threads);
}

}  // namespace mzles
