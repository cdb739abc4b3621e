// The dynamic-tau model of Parish and Duraisamy (2017).
//
//   du/dt = P B(u,u) - nu k^2 u + c w      w = PLQL u      c = tau / 2 = Pi / D
//
// Pi and D are the two sides of Germano's identity. In a channel it is that of the fluctuations
// alone, unless mean_flow asks for the formula as printed.
#pragma once

#include <string_view>

#include "src/closures/germano.hpp"
#include "src/closures/test_level.hpp"

namespace mzles {

template <class Stiffness>
struct DynamicTauFit {
  Germano germano;
  Stiffness stiffness;
  const Sums<1>* leaks;
  ClosureFit* fits;

  MZLES_KERNEL void operator()(Index member) const {
    germano.set(fits[member], stiffness.sums[member], leaks[member][0]);
    fits[member].stiffness = stiffness(member);
    fits[member].likely_stiffness = stiffness.likely(member);
  }
};

struct DynamicTau {
  static constexpr std::string_view name = "dynamic-tau";

  static ClosureDeclaration declaration() {
    return {.name = name,
            .keys = with_germano_keys({.name = "mean_flow",
                                       .fallback = false,
                                       .is_for_channel_alone = true,
                                       .formerly = true}),
            .dimensions = germano_dimensions()};
  }

  template <class Device, class Flow>
  class Model : public PlqlClosure<Device, Flow> {
    using Real = typename Device::Real;

   public:
    Model(Device& device, ResolvedTerm<Device, Flow>& resolved, const ClosureSettings& settings)
        : PlqlClosure<Device, Flow>(device, resolved, settings),
          germano_(Germano::of<Real>(device.geometry(), settings, this->plql_noise())),
          test_{test_band_of(device.geometry(), settings),
                device.geometry().has_walls() && settings.flag("mean_flow")},
          test_level_(device, settings, test_.band),
          leaks_(device.template buffer<Sums<1>>(device.members())) {}

    void evaluate(const FieldView<Real>& u, const CaseState* /*states*/) override {
      // |r'|^2
      test_level_.sum_leak(u, leaks_.data());
      // b and w come last, so that they are still in cache for the update
      auto stiffness = this->form_plql(u, test_);
      // c = Pi / D
      this->device().for_each_member(DynamicTauFit<decltype(stiffness)>{
          germano_, stiffness, leaks_.data(), this->fits().data()});
    }

   private:
    Germano germano_;
    TestFilter test_;
    TestLevel<Device, Flow> test_level_;
    Buffer<Sums<1>> leaks_;
  };
};

}  // namespace mzles
