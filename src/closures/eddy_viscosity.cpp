#include "src/closures/channel/eddy_viscosity.hpp"

#include "kernels/device.hpp"
#include "src/flows/flows.hpp"

namespace mzles {

template <class Device, class Flow>
EddyStiffness EddyViscosityClosure<Device, Flow>::form_terms(const FieldView<Real>& u,
                                                             const FieldView<Real>& momentum_flux,
                                                             const FieldView<Real>& eddy_flux) {
  using Store = StoreForceAndFlux<Flow, Real>;
  flux_.convolve(LoadVelocity<Flow, Real>{u}, Store{Real(0.5), this->b().view(), momentum_flux},
                 this->rates().data());
  eddy_.convolve(LoadStrain<Flow, Real>{u}, EddyFlux<Flow>{},
                 Store{Real(width_squared()), this->w().view(), eddy_flux}, peaks_.data());
  return {peaks_.data(), width_squared() * squared(this->device().geometry().corner())};
}

template <class Device>
PlaneLengths EddyViscosityClosure<Device, Channel>::form_fluxes(
    const FieldView<Real>& momentum_flux, const FieldView<Real>& eddy_flux) {
  Device& device = this->device();
  resolved_.form(this->b().view(), this->rates().data(), momentum_flux);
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

template class EddyViscosityClosure<Device<double>, Burgers>;
template class EddyViscosityClosure<Device<float>, Burgers>;
template class EddyViscosityClosure<Device<double>, Box>;
template class EddyViscosityClosure<Device<float>, Box>;
template class EddyViscosityClosure<ChannelDevice<Device<double>>, Channel>;
template class EddyViscosityClosure<ChannelDevice<Device<float>>, Channel>;

}  // namespace mzles
