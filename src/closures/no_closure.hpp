// No closure: the Galerkin truncation, which is a DNS when the modes suffice.
#pragma once

#include <string_view>

#include "kernels/terms/nonlinear_term.hpp"
#include "src/closures/channel/resolved_term.hpp"
#include "src/closures/right_hand_side.hpp"

namespace mzles {

struct NoClosure {
  static constexpr std::string_view name = "none";

  static ClosureDeclaration declaration() { return {name}; }

  template <class Device, class Flow>
  class Model : public RightHandSide<Device> {
    using Real = typename Device::Real;

   public:
    Model(Device& device, const ClosureSettings& /*settings*/)
        : RightHandSide<Device>(device, Flow::components, 0),
          flux_(device, this->b().band, this->b().band) {}

    void evaluate(const FieldView<Real>& u, const CaseState* /*states*/) override {
      // b = P B(u,u), on the 3/2 grid
      flux_.convolve(LoadVelocity<Flow, Real>{u}, StoreNonlinearTerm<Flow, Real>{this->b().view()},
                     this->rates().data());
    }

   private:
    FluxConvolution<Device, Flow> flux_;
  };
};

template <class Device>
class NoClosure::Model<Device, Channel> : public RightHandSide<Device> {
 public:
  Model(Device& device, const ClosureSettings& /*settings*/)
      : RightHandSide<Device>(device, Channel::components, 0), resolved_(device, this->b().band) {}

  void evaluate(const FieldView<typename Device::Real>& /*u*/,
                const CaseState* /*states*/) override {
    resolved_.form(this->b().view(), this->rates().data());
  }

 private:
  ResolvedChannelTerm<Device> resolved_;
};

}  // namespace mzles
