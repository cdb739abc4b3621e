// Smagorinsky's force w = Delta^2 P div(2 |S| S).
#pragma once

#include <cmath>

#include "kernels/terms/eddy_viscosity.hpp"
#include "src/closures/closure_model.hpp"

namespace mzles {

/// The base of both Smagorinsky closures.
template <class Device, class Flow>
class EddyViscosityClosure : public ClosureModel<Device, Flow> {
  using Real = typename Device::Real;

 public:
  EddyViscosityClosure(Device& device, ResolvedTerm<Device, Flow>& resolved)
      : ClosureModel<Device, Flow>(device, resolved),
        eddy_(device, {Flow::fluxes, this->band()}, {Flow::fluxes, this->band()},
              three_halves_grid(device.geometry().modes)),
        peaks_(device.template buffer<double>(device.members())) {}

 protected:
  double width_squared() const { return std::pow(this->device().geometry().grid_width(), 2); }

  /// Fills w. The eddy flux also goes to the field given, within its band.
  EddyStiffness form_eddy_force(const FieldView<Real>& u, const FieldView<Real>& eddy_flux = {});

 private:
  Convolution<Device, Flow> eddy_;
  Buffer<double> peaks_;
};

}  // namespace mzles
