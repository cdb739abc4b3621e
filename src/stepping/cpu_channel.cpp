#include "kernels/cpu/device.hpp"
#include "src/stepping/backends.hpp"
#include "src/stepping/channel_engine.hpp"

namespace mzles {

std::unique_ptr<Engine> make_cpu_channel(const Case& spec, Index members, int threads) {
  return in_precision_of<Engine, ChannelEngine, cpu::Device>(spec, members, threads);
}

}  // namespace mzles
