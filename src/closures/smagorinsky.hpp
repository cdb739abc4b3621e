// Smagorinsky's model (1963), with Delta = L / N, the geometric mean over the axes:
//
//   du/dt = P B(u,u) - nu k^2 u + P div(2 (C_s Delta)^2 |S| S)      |S| = sqrt(2 S:S)
//
// For Burgers the last term is d/dx((C_s Delta)^2 |u_x| u_x). Here c = C_s^2. A scalar has the
// eddy viscosity over a Prandtl number as its diffusivity.
#pragma once

#include <string_view>

#include "src/closures/channel/eddy_viscosity.hpp"
#include "src/closures/eddy_viscosity.hpp"

namespace mzles {

struct SmagorinskyFit {
  const CaseState* states;
  EddyStiffness stiffness;
  ClosureFit* fits;
  double prandtl;

  MZLES_KERNEL void operator()(Index member) const {
    const double constant = states[member].closure_constant;
    fits[member] = {.coefficient = constant * constant / prandtl,
                    .stiffness = stiffness(member),
                    .slope = 2 * constant / prandtl};
  }
};

struct Smagorinsky {
  static constexpr std::string_view name = "smagorinsky";

  static ClosureDeclaration declaration() {
    return {.name = name,
            .keys = {{.name = "coefficient",
                      .fallback = 0.17,
                      .channel_fallback = 0.1,
                      .is_constant = true},
                     {.name = "prandtl",
                      .fallback = 0.6,
                      .limit = above(0),
                      .is_for_scalar_alone = true}},
            .needs_exact_products = false,
            .form = ClosureForm::eddy_viscosity};
  }

  /// What the eddy viscosity is divided by, for each field.
  template <class Flow>
  static std::array<double, 2> prandtl_numbers(const ClosureSettings& settings) {
    return {1, has_scalar<Flow> ? settings.number("prandtl") : 1};
  }

  template <class Device, class Flow>
  class Model : public EddyViscosityClosure<Device, Flow> {
   public:
    Model(Device& device, ResolvedTerm<Device, Flow>& resolved, const ClosureSettings& settings)
        : EddyViscosityClosure<Device, Flow>(device, resolved),
          prandtl_(prandtl_numbers<Flow>(settings)) {}

    void evaluate(const FieldView<typename Device::Real>& u, const CaseState* states) override {
      const EddyStiffness stiffness = this->form_eddy_force(u);
      for (int field = 0; field < field_count<Flow>; ++field) {
        this->device().for_each_member(SmagorinskyFit{states, stiffness.of_field(field),
                                                      this->fits_of(field), prandtl_[field]});
      }
    }

   private:
    std::array<double, 2> prandtl_;
  };
};

template <class Device, int Scalars>
class Smagorinsky::Model<Device, ChannelFlow<Scalars>>
    : public EddyViscosityClosure<Device, ChannelFlow<Scalars>> {
  using Flow = ChannelFlow<Scalars>;
  using Real = typename Device::Real;

 public:
  Model(Device& device, ResolvedTerm<Device, ChannelFlow<Scalars>>& resolved,
        const ClosureSettings& settings)
      : EddyViscosityClosure<Device, Flow>(device, resolved),
        prandtl_(prandtl_numbers<Flow>(settings)) {}

  void evaluate(const FieldView<Real>& u, const CaseState* states) override {
    const PlaneLengths lengths = this->form_eddy_flux();
    for (int field = 0; field < field_count<Flow>; ++field) {
      this->device().team_for_each_mean(
          DampNearWalls<Real>{states, u, lengths.of_field(field, this->device().members()),
                              this->fits_of(field), prandtl_[field]});
    }
    this->form_force();
  }

 private:
  std::array<double, 2> prandtl_;
};

}  // namespace mzles
