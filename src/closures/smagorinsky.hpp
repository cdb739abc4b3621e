// Smagorinsky's model (1963), with Delta = L / N, the geometric mean over the axes:
//
//   du/dt = P B(u,u) - nu k^2 u + P div(2 (C_s Delta)^2 |S| S)      |S| = sqrt(2 S:S)
//
// For Burgers the last term is d/dx((C_s Delta)^2 |u_x| u_x). Here c = C_s^2.
#pragma once

#include <string_view>

#include "src/closures/channel/eddy_viscosity.hpp"
#include "src/closures/eddy_viscosity.hpp"

namespace mzles {

struct SmagorinskyFit {
  const CaseState* states;
  EddyStiffness stiffness;
  ClosureFit* fits;

  MZLES_KERNEL void operator()(Index member) const {
    const double constant = states[member].closure_constant;
    fits[member] = {.coefficient = constant * constant, .stiffness = stiffness(member)};
  }
};

struct Smagorinsky {
  static constexpr std::string_view name = "smagorinsky";

  static ClosureDeclaration declaration() {
    return {.name = name,
            .keys = {{.name = "coefficient",
                      .fallback = 0.17,
                      .channel_fallback = 0.1,
                      .is_constant = true}},
            .needs_exact_products = false};
  }

  template <class Device, class Flow>
  class Model : public EddyViscosityClosure<Device, Flow> {
   public:
    Model(Device& device, ResolvedTerm<Device, Flow>& resolved, const ClosureSettings& /*settings*/)
        : EddyViscosityClosure<Device, Flow>(device, resolved) {}

    void evaluate(const FieldView<typename Device::Real>& u, const CaseState* states) override {
      this->device().for_each_member(
          SmagorinskyFit{states, this->form_eddy_force(u), this->fits().data()});
    }
  };
};

template <class Device>
class Smagorinsky::Model<Device, Channel> : public EddyViscosityClosure<Device, Channel> {
  using Real = typename Device::Real;

 public:
  Model(Device& device, ResolvedTerm<Device, Channel>& resolved,
        const ClosureSettings& /*settings*/)
      : EddyViscosityClosure<Device, Channel>(device, resolved) {}

  void evaluate(const FieldView<Real>& u, const CaseState* states) override {
    this->device().team_for_each_mean(
        DampNearWalls<Real>{states, u, this->form_eddy_flux(), this->fits().data()});
    this->form_force();
  }
};

}  // namespace mzles
