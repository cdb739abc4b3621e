// Smagorinsky's closures between walls, where (C_s Delta)^2 differs from plane to plane.
//
// Delta = (dx dy dz)^(1/3), with the local dy. The static model damps it by van Driest's (1956)
// 1 - exp(-y+ / 25), in the wall units of the moment. The dynamic one takes its means over each
// plane, and c is then the volume mean of C_s^2.
#pragma once

#include <cmath>

#include "kernels/channel/eddy_viscosity.hpp"
#include "kernels/channel/over_planes.hpp"
#include "src/closures/eddy_viscosity.hpp"

namespace mzles {

template <class Device, int Scalars>
class EddyViscosityClosure<Device, ChannelFlow<Scalars>>
    : public ClosureModel<Device, ChannelFlow<Scalars>> {
  using Flow = ChannelFlow<Scalars>;
  using Real = typename Device::Real;

 public:
  EddyViscosityClosure(Device& device, ResolvedTerm<Device, ChannelFlow<Scalars>>& resolved)
      : ClosureModel<Device, ChannelFlow<Scalars>>(device, resolved),
        eddy_(device, device.on_planes(Flow::fluxes, this->band()),
              device.on_planes(Flow::fluxes, this->band()),
              three_halves_grid(device.geometry().modes)),
        peaks_(device.template plane_buffer<double>()),
        scales_(device.template buffer<double>(field_count<Flow> * peaks_.size())) {}

 protected:
  /// Leaves the eddy force on the planes. Its flux also goes to the field given, within its band.
  PlaneLengths form_eddy_flux(const FieldView<Real>& eddy_flux = {});

  /// Fills w, once the lengths have their scales.
  void form_force();

 private:
  Convolution<Device, Channel> eddy_;
  Buffer<double> peaks_;
  Buffer<double> scales_;
};

}  // namespace mzles
