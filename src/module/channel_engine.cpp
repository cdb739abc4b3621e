#include "src/stepping/channel_engine.hpp"

#include "kernels/device.hpp"
#include "src/module/contents.hpp"

namespace mzles {

std::unique_ptr<Engine> make_channel_engine(const EngineSpec& spec, const DeviceChoice& choice) {
  return in_precision_of<Engine, ChannelEngine, Device>(spec, choice);
}

}  // namespace mzles
