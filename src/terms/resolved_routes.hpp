// How b is formed on its own. It is compiled once for all closures.
#pragma once

#include "kernels/channel/over_planes.hpp"
#include "kernels/terms/eddy_viscosity.hpp"
#include "src/terms/resolved.hpp"

namespace mzles {

template <class Device, class Flow>
void ResolvedRoute<Device, Flow>::form(const View& u, const View& b, double* rates,
                                       const View& flux) {
  using Real = typename Device::Real;
  convolution_.convolve(LoadVelocity<Flow, Real>{u},
                        StoreForceAndFlux<Flow, Real>{Real(0.5), b, flux}, rates);
}

template <class Device, int Scalars>
void ResolvedRoute<Device, ChannelFlow<Scalars>>::form(const View& /*u*/, const View& b,
                                                       double* rates, const View& flux) {
  using Real = typename Device::Real;
  convolution_.convolve(LoadFromPlanes<Flow, Real>{device_->velocity()},
                        device_->template with_rate<PlaneFlux<Flow>>(),
                        StoreForceAndFlux<Flow, Real>{Real(0.5), device_->force(), flux},
                        peaks_.data());
  device_->team_for_each_member(LargestOverPlanes{peaks_.data(), device_->plane_count(), rates});
  device_->lower(b);
}

}  // namespace mzles
