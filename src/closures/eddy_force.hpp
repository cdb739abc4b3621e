// How Smagorinsky's force is formed. It is compiled once for all closures.
#pragma once

#include "src/closures/channel/eddy_viscosity.hpp"

namespace mzles {

template <class Device, class Flow>
EddyStiffness EddyViscosityClosure<Device, Flow>::form_eddy_force(
    const FieldView<Real>& u, const FieldView<Real>& eddy_flux) {
  eddy_.convolve(LoadStrain<Flow, Real>{u}, EddyFlux<Flow>{},
                 StoreForceAndFlux<Flow, Real>{Real(width_squared()), this->w().view(), eddy_flux},
                 peaks_.data());
  return {peaks_.data(), width_squared() * squared(this->device().geometry().corner())};
}

template <class Device, int Scalars>
PlaneLengths EddyViscosityClosure<Device, ChannelFlow<Scalars>>::form_eddy_flux(
    const FieldView<Real>& eddy_flux) {
  Device& device = this->device();
  eddy_.convolve(LoadPlaneStrain<Flow, Real>{device.velocity()}, EddyFlux<typename Flow::Alike>{},
                 StoreForceAndFlux<Flow, Real>{1, device.force(), eddy_flux}, peaks_.data());
  const auto cutoff = device.geometry().template cutoff<double>();
  return {device.planes(),
          device.plane_count(),
          std::numbers::pi * std::numbers::pi / (cutoff[0] * cutoff[2]),
          squared(device.geometry().corner()),
          peaks_.data(),
          scales_.data()};
}

template <class Device, int Scalars>
void EddyViscosityClosure<Device, ChannelFlow<Scalars>>::form_force() {
  Device& device = this->device();
  device.for_each_layer(this->w().band, device.plane_count(),
                        ScalePlanes<plane_components, Real>{scales_.data(), device.force(), 0});
  if constexpr (has_scalar<Flow>) {
    device.for_each_layer(
        this->w().band, device.plane_count(),
        ScalePlanes<2, Real>{scales_.data() + peaks_.size(), device.force(), scalar_on_planes});
  }
  device.lower(this->w().view());
}

}  // namespace mzles
