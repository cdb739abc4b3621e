// No closure: the Galerkin truncation, which is a DNS when the modes suffice.
#pragma once

#include <string_view>

#include "kernels/convolve.hpp"
#include "kernels/nonlinear_term.hpp"
#include "src/closures/right_hand_side.hpp"

namespace mzles {

struct NoClosure {
  static constexpr std::string_view name = "none";

  template <class Device, class Flow>
  class Model : public RightHandSide<Device> {
    using Real = typename Device::Real;

   public:
    explicit Model(Device& device)
        : RightHandSide<Device>(device, Flow::components, 0),
          flux_{{device.geometry().template cutoff<Real>()}},
          convolution_(device, {Flow::components, device.geometry().resolved()},
                       {Flow::fluxes, device.geometry().resolved()}) {}

    void evaluate(const FieldView<Real>& u) override {
      // b = P B(u,u), on the 3/2 grid
      convolution_.convolve(LoadVelocity<Flow, Real>{u}, flux_,
                            StoreNonlinearTerm<Flow, Real>{this->b().view()}, this->rates().data());
    }

   private:
    SelfFlux<Flow, Real> flux_;
    Convolution<Device> convolution_;
  };
};

}  // namespace mzles
