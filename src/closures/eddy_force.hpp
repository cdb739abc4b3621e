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

template <class Device>
PlaneLengths EddyViscosityClosure<Device, Channel>::form_eddy_flux(
    const FieldView<Real>& eddy_flux) {
  Device& device = this->device();
  eddy_.convolve(LoadPlaneStrain<Channel, Real>{device.velocity()}, EddyFlux<Box>{},
                 StoreForceAndFlux<Channel, Real>{1, device.force(), eddy_flux}, peaks_.data());
  const auto cutoff = device.geometry().template cutoff<double>();
  return {device.planes(),
          device.plane_count(),
          std::numbers::pi * std::numbers::pi / (cutoff[0] * cutoff[2]),
          squared(device.geometry().corner()),
          peaks_.data(),
          scales_.data()};
}

template <class Device>
void EddyViscosityClosure<Device, Channel>::form_force() {
  Device& device = this->device();
  device.for_each_layer(this->w().band, device.plane_count(),
                        ScalePlanes<Real>{scales_.data(), device.force()});
  device.lower(this->w().view());
}

}  // namespace mzles
