#include "kernels/device.hpp"
#include "src/module/contents.hpp"
#include "src/stepping/device_engine.hpp"

namespace mzles {

std::unique_ptr<Engine> make_stepping_engine(const EngineSpec& spec, const DeviceChoice& choice) {
  std::unique_ptr<Engine> engine;
  with_flow(spec.flow, spec.has_scalar, [&]<class Flow>(Flow) {
    if (spec.is_single) {
      engine = std::make_unique<DeviceEngine<DeviceFor<Flow, Device<float>>, Flow>>(spec, choice);
    } else {
      engine = std::make_unique<DeviceEngine<DeviceFor<Flow, Device<double>>, Flow>>(spec, choice);
    }
  });
  return engine;
}

}  // namespace mzles
