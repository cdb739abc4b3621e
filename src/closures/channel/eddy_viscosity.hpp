// Smagorinsky's closures between walls, where (C_s Delta)^2 differs from plane to plane.
//
// Delta = (dx dy dz)^(1/3), with the local dy. The static model damps it by van Driest's (1956)
// 1 - exp(-y+ / 25), in the wall units of the moment. The dynamic one takes its means over each
// plane, and c is then the volume mean of C_s^2.
#pragma once

#include <cmath>

#include "kernels/channel/eddy_viscosity.hpp"
#include "src/closures/channel/resolved_term.hpp"
#include "src/closures/eddy_viscosity.hpp"

namespace mzles {

template <class Device>
class EddyViscosityClosure<Device, Channel> : public RightHandSide<Device> {
  using Real = typename Device::Real;

 public:
  explicit EddyViscosityClosure(Device& device)
      : RightHandSide<Device>(device, Channel::components, Channel::components),
        resolved_(device, this->b().band),
        eddy_(device, device.on_planes(Channel::fluxes, this->b().band),
              device.on_planes(Channel::fluxes, this->b().band),
              three_halves_grid(device.geometry().modes)),
        peaks_(device.template plane_buffer<double>()),
        scales_(device.template plane_buffer<double>()) {}

 protected:
  /// Fills b and the rates, and leaves the eddy force on the planes. The two fluxes also go to the
  /// fields given, within their bands.
  PlaneLengths form_fluxes(const FieldView<Real>& momentum_flux = {},
                           const FieldView<Real>& eddy_flux = {});

  /// Fills w, once the lengths have their scales.
  void form_force();

 private:
  ResolvedChannelTerm<Device> resolved_;
  Convolution<Device, Channel> eddy_;
  Buffer<double> peaks_;
  Buffer<double> scales_;
};

}  // namespace mzles
