// The mean shear stress that a channel's dynamic tau may add.
#pragma once

#include "kernels/channel/mean_stress.hpp"
#include "src/case/closure_declaration.hpp"
#include "src/flows/channel.hpp"

namespace mzles {

inline bool has_mean_stress(const ClosureSettings& settings) {
  return settings.is_word("mean_stress") || settings.flag("mean_stress");
}

template <class Device>
class MeanStress {
  using Real = typename Device::Real;

 public:
  MeanStress(Device& device, const ClosureSettings& settings, const Band& test)
      : device_(&device),
        test_(test),
        sources_(device.table(
            stress_sources(planes_of(device.geometry().layers, device.plane_count()),
                           settings.is_word("mean_stress") ? settings.number("test_ratio") : 1))),
        sums_(device.template plane_buffer<MeanStressSums>()) {}

  /// To the device's force, once the fits have c. `carried` is the component whose flux it is.
  void add(const ClosureFit* fits, int carried) {
    const FieldView<Real> velocity = device_->velocity();
    device_->reduce_layers(velocity.band, velocity.layers,
                           MeanStressTerms<Real>{velocity, test_, place_of_value(carried)},
                           sums_.data());
    device_->team_for_each_mean(AddMeanStress<Real>{sums_.data(), sources_.data(), fits,
                                                    device_->force(), place_of_slope(carried)});
  }

 private:
  Device* device_;
  Band test_;
  Buffer<StressSource> sources_;
  Buffer<MeanStressSums> sums_;
};

}  // namespace mzles
