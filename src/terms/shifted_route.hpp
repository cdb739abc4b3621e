// The resolved term on a shifted grid with no padding, for a DNS in three dimensions.
#pragma once

#include "kernels/periodic/phase_shift.hpp"

namespace mzles {

template <class Device, class Flow>
class ShiftedRoute {
  using Real = typename Device::Real;

 public:
  /// The grid can drift only with a mean flow that stays as it is.
  ShiftedRoute(Device& device, const Band& band, bool drifts)
      : device_(&device),
        convolution_(device, {Flow::components, band}, {Flow::fluxes, band}, unpadded_grid(band)),
        phases_(device.template buffer<Real>(device.members() *
                                             ShiftTable<Real>{nullptr, band}.member_size())) {
    for (std::size_t axis = 0; axis < 3 && drifts; ++axis) {
      drift_[axis] = device.geometry().spacing[axis] / (2 * std::numbers::pi);
    }
  }

  void form(const FieldView<Real>& u, const CaseState* states, const FieldView<Real>& b,
            double* rates, bool adds) {
    const ShiftTable<Real> shift{phases_.data(), u.band};
    device_->team_for_each_member(DrawShift<Real>{states, unpadded_grid(u.band), drift_, shift});
    convolution_.convolve(LoadAtShift<Flow, Real>{u, shift},
                          SelfFlux<Flow, Real>{{device_->geometry().template cutoff<Real>()}},
                          StoreFromShift<Flow, Real>{b, shift, adds}, rates);
  }

 private:
  Device* device_;
  Convolution<Device, Flow> convolution_;
  Buffer<Real> phases_;
  Wavevector<double> drift_{};
};

}  // namespace mzles
