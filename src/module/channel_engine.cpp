#include "src/stepping/channel_engine.hpp"

#include "kernels/device.hpp"
#include "src/module/contents.hpp"

namespace mzles {

std::unique_ptr<Engine> make_channel_engine(const EngineSpec& spec, int placement) {
  return in_precision_of<Engine, ChannelEngine, Device>(spec, placement);
}

}  // namespace mzles
