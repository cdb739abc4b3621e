// The passes that a scalar adds to a step. Its linear terms are part of the update.
#pragma once

#include "kernels/terms/scalar.hpp"
#include "src/terms/term_model.hpp"

namespace mzles {

template <class Device>
class ScalarModel : public TermModel<Device> {
  using Real = typename Device::Real;

 public:
  ScalarModel(Device& device, int component)
      : device_(&device),
        component_(component),
        slopes_(device.template buffer<Sums<1>>(device.members())) {}

  /// Only the start of a step needs lambda.
  void add_to(Tendency<Real>& tendency, const FieldView<Real>& u, const CaseState* states,
              bool begins_step) override {
    if (begins_step) {
      device_->reduce(u.band, ScalarSlope<Real>{u, component_}, slopes_.data());
      device_->for_each_member(RaiseRateByBuoyancy{states, slopes_.data(), tendency.rates});
    }
  }

  void end_step(const FieldView<Real>& u, CaseState* states) override {
    device_->for_each_layer(Band{u.band.x, u.band.y, 0}, u.layers, KeepReal<Real>{states, u});
  }

 private:
  Device* device_;
  int component_;
  Buffer<Sums<1>> slopes_;
};

}  // namespace mzles
