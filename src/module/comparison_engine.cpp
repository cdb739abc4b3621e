#include "src/analysis/comparison_engine.hpp"

#include "kernels/device.hpp"
#include "src/module/contents.hpp"

namespace mzles {

std::unique_ptr<ComparisonEngine> make_comparison(const ComparisonSpec& spec,
                                                  const DeviceChoice& choice) {
  return make_device_comparison<Device>(spec, choice);
}

}  // namespace mzles
