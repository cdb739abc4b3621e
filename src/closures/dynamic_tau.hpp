// The dynamic-tau model of Parish and Duraisamy (2017).
//
//   du/dt = P B(u,u) - nu k^2 u + c w      w = PLQL u      c = tau / 2 = Pi / D
//
//   Pi = -<u', B(u,u)>      D = <u', w> + test_ratio^exponent |r'|^2
//
// Here u' is u under the test filter and r' the part of B(u',u') outside it. The identity
// <u', PLQL u'> = -|r'|^2 spares the PLQL term at the test level. In a channel, Pi is that of the
// fluctuations alone, unless mean_flow asks for the formula as printed.
#pragma once

#include <cmath>
#include <limits>
#include <string_view>

#include "src/closures/mori_zwanzig.hpp"
#include "src/closures/test_level.hpp"

namespace mzles {

template <class Stiffness>
struct DynamicTauStrength {
  Stiffness stiffness;
  const Sums<1>* leaks;
  Strength* strengths;
  double scale_factor;  // the test level's memory length over the grid level's
  double round_off;     // epsilon max k^2: D is noise below this times |u|^4
  double plql_noise;

  MZLES_KERNEL void operator()(Index member) const {
    const PlqlSums& sums = stiffness.sums[member];
    const double noise =
        round_off * sums[plql::u_square] * sums[plql::u_square] + plql_noise * sums[plql::b_square];
    Strength strength = dynamic_strength(
        -sums[plql::test_b], sums[plql::test_w] + scale_factor * leaks[member][0], noise);
    strength.stiffness = stiffness(member);
    strength.tau = 2 * strength.coefficient;
    strength.has_pole = true;
    strengths[member] = strength;
  }
};

struct DynamicTau {
  static constexpr std::string_view name = "dynamic-tau";

  static ClosureDeclaration declaration() {
    return {name, with_plql_keys({{.name = "test_ratio",
                                   .fallback = 2.0,
                                   .limit = above(1, "it is the cutoff over the test filter's")},
                                  {.name = "exponent", .fallback = 1.5},
                                  {.name = "mean_flow",
                                   .fallback = false,
                                   .is_for_channel_alone = true,
                                   .formerly = true}})};
  }

  template <class Device, class Flow>
  class Model : public PlqlClosure<Device, Flow> {
    using Real = typename Device::Real;

   public:
    Model(Device& device, const ClosureSettings& settings)
        : PlqlClosure<Device, Flow>(device, settings),
          ratio_(settings.number("test_ratio")),
          exponent_(settings.number("exponent")),
          test_{Band::of(device.geometry().modes, ratio_),
                device.geometry().has_walls() && settings.flag("mean_flow")},
          test_level_(device, settings, test_.band),
          leaks_(device.template buffer<Sums<1>>(device.members())) {}

    void evaluate(const FieldView<Real>& u, const CaseState* /*states*/) override {
      // |r'|^2
      test_level_.sum_leak(u, leaks_.data());
      // b and w come last, so that they are still in cache for the update
      auto stiffness = this->form_plql(u, test_);
      // c = Pi / D
      const double round_off =
          std::numeric_limits<Real>::epsilon() * squared(this->device().geometry().corner());
      this->device().for_each_member(DynamicTauStrength<decltype(stiffness)>{
          stiffness, leaks_.data(), this->strengths().data(), std::pow(ratio_, exponent_),
          round_off, this->plql_noise()});
    }

   private:
    double ratio_;
    double exponent_;
    TestFilter test_;
    TestLevel<Device, Flow> test_level_;
    Buffer<Sums<1>> leaks_;
  };
};

}  // namespace mzles
