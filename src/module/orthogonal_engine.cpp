#include "src/analysis/orthogonal_engine.hpp"

#include "kernels/device.hpp"
#include "src/module/contents.hpp"

namespace mzles {

std::unique_ptr<OrthogonalEngine> make_orthogonal(const OrthogonalSpec& spec,
                                                  const DeviceChoice& choice) {
  return make_device_orthogonal<Device>(spec, choice);
}

}  // namespace mzles
