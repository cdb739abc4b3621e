#include "src/stepping/stepper.hpp"

#include "kernels/device.hpp"
#include "src/module/contents.hpp"

namespace mzles {

std::unique_ptr<Engine> make_periodic_engine(const EngineSpec& spec, const DeviceChoice& choice) {
  return in_precision_of<Engine, PeriodicEngine, Device>(spec, choice);
}

}  // namespace mzles
