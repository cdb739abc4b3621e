// b = -P div(uu) between walls, on the 3/2 grid.
#pragma once

#include "kernels/channel/over_planes.hpp"
#include "kernels/terms/eddy_viscosity.hpp"
#include "src/flows/channel.hpp"

namespace mzles {

template <class Device>
class ResolvedChannelTerm {
  using Real = typename Device::Real;

 public:
  /// For the velocity within the band.
  ResolvedChannelTerm(Device& device, const Band& band)
      : device_(&device),
        flux_(device, device.on_planes(3, band), device.on_planes(Channel::fluxes, band)),
        peaks_(device.template plane_buffer<double>()) {}

  /// Twice the momentum flux also goes to `filtered`, within its band.
  void form(const FieldView<Real>& b, double* rates, const FieldView<Real>& filtered = {}) {
    flux_.convolve(LoadVelocity<Channel, Real>{device_->velocity()},
                   device_->template with_rate<PlaneFlux<Channel>>(),
                   StoreForceAndFlux<Channel, Real>{Real(0.5), device_->force(), filtered},
                   peaks_.data());
    device_->team_for_each_member(LargestOverPlanes{peaks_.data(), device_->plane_count(), rates});
    device_->lower(b);
  }

 private:
  Device* device_;
  Convolution<Device, Channel> flux_;
  Buffer<double> peaks_;
};

}  // namespace mzles
