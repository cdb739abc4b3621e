// Smagorinsky's closures between walls, where (C_s Delta)^2 differs from plane to plane.
//
// Delta = (dx dy dz)^(1/3), with the local dy. The static model damps it by van Driest's (1956)
// 1 - exp(-y+ / 25), in the wall units of the moment. The dynamic one takes its means over each
// plane, and c is then the volume mean of C_s^2.
#pragma once

#include <cmath>

#include "kernels/channel/eddy_viscosity.hpp"
#include "src/closures/channel/resolved_term.hpp"
#include "src/closures/dynamic_smagorinsky.hpp"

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
                           const FieldView<Real>& eddy_flux = {}) {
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

  /// Fills w, once the lengths have their scales.
  void form_force() {
    Device& device = this->device();
    device.for_each_layer(this->w().band, device.plane_count(),
                          ScalePlanes<Real>{scales_.data(), device.force()});
    device.lower(this->w().view());
  }

 private:
  ResolvedChannelTerm<Device> resolved_;
  Convolution<Device> eddy_;
  Buffer<double> peaks_;
  Buffer<double> scales_;
};

template <class Device>
class Smagorinsky::Model<Device, Channel> : public EddyViscosityClosure<Device, Channel> {
  using Real = typename Device::Real;

 public:
  Model(Device& device, const ClosureSettings& /*settings*/)
      : EddyViscosityClosure<Device, Channel>(device) {}

  void evaluate(const FieldView<Real>& u, const CaseState* states) override {
    this->device().for_each_mode(
        Band{}, DampNearWalls<Real>{states, u, this->form_fluxes(), this->strengths().data()});
    this->form_force();
  }
};

template <class Device>
class DynamicSmagorinsky::Model<Device, Channel> : public EddyViscosityClosure<Device, Channel> {
  using Real = typename Device::Real;
  static constexpr int fluxes = Channel::fluxes;

 public:
  Model(Device& device, const ClosureSettings& /*settings*/)
      : EddyViscosityClosure<Device, Channel>(device),
        test_(Band::of(device.geometry().modes, 2)),
        filtered_flux_(device.plane_field(fluxes, test_)),
        filtered_eddy_(device.plane_field(fluxes, test_)),
        leonard_(device.plane_field(fluxes, test_ + test_)),
        test_flux_(device, device.on_planes(3, test_), device.on_planes(fluxes, test_ + test_)),
        test_eddy_(device, device.on_planes(fluxes, test_),
                   device.on_planes(fluxes + 1, test_ + test_),
                   three_halves_grid(device.geometry().modes)),
        sums_(device.template plane_buffer<Sums<2>>()) {}

  void evaluate(const FieldView<Real>& /*u*/, const CaseState* /*states*/) override {
    const FieldView<Real> velocity = this->device().velocity();
    // b, (uu)' and e(u)'
    const PlaneLengths lengths = this->form_fluxes(filtered_flux_.view(), filtered_eddy_.view());
    // L
    test_flux_.convolve(LoadVelocity<Channel, Real>{velocity}, PlaneFlux<Channel>{},
                        StoreLeonardStress<Box, Real>{filtered_flux_.view(), leonard_.view()},
                        nullptr);
    // <L:M> and <M:M> on each plane
    test_eddy_.convolve(LoadPlaneStrain<Channel, Real>{velocity}, EddyFlux<Box, true>{},
                        GermanoSums<Box, Real>{leonard_.view(), filtered_eddy_.view()}, nullptr,
                        sums_.data());
    this->device().for_each_member(FitEachPlane{sums_.data(), lengths, this->strengths().data()});
    this->form_force();
  }

 private:
  Band test_;
  Field<Real> filtered_flux_;
  Field<Real> filtered_eddy_;
  Field<Real> leonard_;
  Convolution<Device> test_flux_;
  Convolution<Device> test_eddy_;
  Buffer<Sums<2>> sums_;
};

}  // namespace mzles
