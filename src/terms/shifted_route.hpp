// The resolved term on a shifted grid with no padding, for a DNS in three dimensions.
#pragma once

#include "kernels/periodic/phase_shift.hpp"

namespace mzles {

template <class Device, class Flow>
class ShiftedRoute {
  using Real = typename Device::Real;

 public:
  ShiftedRoute(Device& device, const Band& band)
      : device_(&device),
        convolution_(device, {Flow::components, band}, {Flow::fluxes, band}, unpadded_grid(band)),
        phases_(device.template buffer<Real>(device.members() *
                                             ShiftTable<Real>{nullptr, band}.member_size())) {}

  void form(const FieldView<Real>& u, const CaseState* states, const FieldView<Real>& b,
            double* rates, bool adds) {
    const ShiftTable<Real> shift{phases_.data(), u.band};
    device_->team_for_each_member(DrawShift<Real>{states, unpadded_grid(u.band), shift});
    convolution_.convolve(LoadAtShift<Flow, Real>{u, shift},
                          SelfFlux<Flow, Real>{{device_->geometry().template cutoff<Real>()}},
                          StoreFromShift<Flow, Real>{b, shift, adds}, rates);
  }

 private:
  Device* device_;
  Convolution<Device, Flow> convolution_;
  Buffer<Real> phases_;
};

}  // namespace mzles
