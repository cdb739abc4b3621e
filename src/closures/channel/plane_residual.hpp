// R(u) on the planes of a channel, with or without its pressure.
#pragma once

#include <optional>

#include "kernels/channel/convection.hpp"
#include "kernels/channel/stokes.hpp"
#include "src/flows/channel.hpp"

namespace mzles {

/// Takes the pressure out of a vector field on the planes, with all their Chebyshev modes.
template <class Device>
class PlanePressure {
  using Real = typename Device::Real;

 public:
  PlanePressure(Device& device, const Band& band)
      : device_(&device),
        transform_(device, device.on_planes(3, band), device.plane_count()),
        equations_(device, device.plane_count()),
        spare_(device.plane_field(RemovePressure<Real>::spare_components, band)) {}

  void remove_from(const FieldView<Real>& field);

 private:
  Device* device_;
  typename Device::ChebyshevTransform transform_;
  WallTable<Real, 2> equations_;
  Field<Real> spare_;
};

/// R(u) on the planes and on all the modes that it reaches, for the velocity within a band.
template <class Device>
class PlaneResidual {
  using Real = typename Device::Real;

 public:
  PlaneResidual(Device& device, const Band& band, bool has_pressure)
      : device_(&device),
        residual_(device.plane_field(has_pressure ? 3 : residual_components, band + band)),
        squares_(device.template plane_buffer<Sums<2>>()),
        convection_(device, device.on_planes(Convection::inputs, band),
                    device.on_planes(residual_components, band + band)) {
    if (has_pressure) {
      pressure_.emplace(device, band + band);
    }
  }

  /// b, on the planes, may have no components.
  template <class Peaks>
  FieldView<Real> form(const FieldView<Real>& b, Peaks peaks) {
    const FieldView<Real> velocity = device_->velocity();
    const StoreConvection<Real> store{{velocity, b}, residual_.view()};
    convection_.convolve(LoadWithGradient<Real>{velocity},
                         device_->template with_rate<Convection>(), store, peaks, squares_.data());
    if (pressure_) {
      pressure_->remove_from(residual_.view());
    }
    return residual_.view();
  }

  /// |u|^2 and |R(u)|^2 on each plane.
  const Sums<2>* squares() const { return squares_.data(); }

 private:
  Device* device_;
  Field<Real> residual_;
  Buffer<Sums<2>> squares_;
  Convolution<Device, Channel> convection_;
  std::optional<PlanePressure<Device>> pressure_;
};

}  // namespace mzles
