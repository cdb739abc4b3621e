// Smagorinsky's model (1963), with Delta = L / N, the geometric mean over the axes:
//
//   du/dt = P B(u,u) - nu k^2 u + P div(2 (C_s Delta)^2 |S| S)      |S| = sqrt(2 S:S)
//
// For Burgers the last term is d/dx((C_s Delta)^2 |u_x| u_x). Here c = C_s^2.
#pragma once

#include <cmath>
#include <string_view>

#include "kernels/periodic/eddy_viscosity.hpp"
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
                           const FieldView<Real>& eddy_flux = {}) {
    using Store = StoreForceAndFlux<Flow, Real>;
    flux_.convolve(LoadVelocity<Flow, Real>{u}, Store{Real(0.5), this->b().view(), momentum_flux},
                   this->rates().data());
    eddy_.convolve(LoadStrain<Flow, Real>{u}, EddyFlux<Flow>{},
                   Store{Real(width_squared()), this->w().view(), eddy_flux}, peaks_.data());
    return {peaks_.data(), width_squared() * squared(this->device().geometry().corner())};
  }

 private:
  FluxConvolution<Device, Flow> flux_;
  Convolution<Device> eddy_;
  Buffer<double> peaks_;
};

struct SmagorinskyStrength {
  const CaseState* states;
  EddyStiffness stiffness;
  Strength* strengths;

  MZLES_KERNEL void operator()(Index member) const {
    const double constant = states[member].closure_constant;
    strengths[member] = {.coefficient = constant * constant, .stiffness = stiffness(member)};
  }
};

struct Smagorinsky {
  static constexpr std::string_view name = "smagorinsky";

  static ClosureDeclaration declaration() {
    return {
        name,
        {{.name = "coefficient", .fallback = 0.17, .channel_fallback = 0.1, .is_constant = true}}};
  }

  template <class Device, class Flow>
  class Model : public EddyViscosityClosure<Device, Flow> {
   public:
    Model(Device& device, const ClosureSettings& /*settings*/)
        : EddyViscosityClosure<Device, Flow>(device) {}

    void evaluate(const FieldView<typename Device::Real>& u, const CaseState* states) override {
      this->device().for_each_member(
          SmagorinskyStrength{states, this->form_terms(u), this->strengths().data()});
    }
  };
};

}  // namespace mzles
