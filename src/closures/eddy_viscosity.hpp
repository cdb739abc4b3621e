// b = P B(u,u), and Smagorinsky's force w = Delta^2 P div(2 |S| S).
#pragma once

#include <cmath>

#include "kernels/terms/eddy_viscosity.hpp"
#include "src/closures/right_hand_side.hpp"

namespace mzles {

/// The base of both Smagorinsky closures.
template <class Device, class Flow>
class EddyViscosityClosure : public RightHandSide<Device> {
  using Real = typename Device::Real;

 public:
  explicit EddyViscosityClosure(Device& device)
      : RightHandSide<Device>(device, Flow::components, Flow::components),
        flux_(device, this->b().band, this->b().band),
        eddy_(device, {Flow::fluxes, this->b().band}, {Flow::fluxes, this->b().band},
              three_halves_grid(device.geometry().modes)),
        peaks_(device.template buffer<double>(device.members())) {}

 protected:
  double width_squared() const { return std::pow(this->device().geometry().grid_width(), 2); }

  /// Fills b, w and the rates. The two fluxes also go to the fields given, within their bands.
  EddyStiffness form_terms(const FieldView<Real>& u, const FieldView<Real>& momentum_flux = {},
                           const FieldView<Real>& eddy_flux = {});

 private:
  FluxConvolution<Device, Flow> flux_;
  Convolution<Device, Flow> eddy_;
  Buffer<double> peaks_;
};

}  // namespace mzles
