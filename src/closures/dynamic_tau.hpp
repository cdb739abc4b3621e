// The dynamic-tau model of Parish and Duraisamy, J. Comput. Phys. 349 (2017), 154-175.
//
//   du/dt = P B(u,u) - nu k^2 u + c w      w = PLQL u      c = tau / 2 = Pi / D
//
//   Pi = -<u', B(u,u)>      D = <u', w> + 2^1.5 |r'|^2
//
// Here u' is u under the test filter and r' the part of B(u',u') outside it. The identity
// <u', PLQL u'> = -|r'|^2 spares the PLQL term at the test level.
#pragma once

#include <cmath>
#include <limits>
#include <string_view>

#include "kernels/convolve.hpp"
#include "kernels/plql.hpp"
#include "src/closures/right_hand_side.hpp"

namespace mzles {

/// Stores w, and sums <u',b>, <u',w> and |u|^2.
template <class Flow, class Real>
struct StorePlqlAndTransfers {
  static constexpr int inputs = Flow::fluxes;
  FieldView<Real> u;
  FieldView<Real> b;
  FieldView<Real> w;
  Band test;

  template <class Mode, class Flux>
  MZLES_KERNEL auto operator()(const Mode& mode, const Flux& flux) const {
    const auto plql = Flow::force(mode.k, flux);
    write(mode, w, plql);
    const auto velocity = read<Flow::components>(mode, u);
    const auto filter = mode.inside(test);
    return std::array{filter * inner(velocity, read<Flow::components>(mode, b)),
                      filter * inner(velocity, plql), inner(velocity, velocity)};
  }
};

/// Sums |r'|^2.
template <class Flow>
struct TestLevelLeak {
  static constexpr int inputs = Flow::components;
  Band test;

  template <class Mode, class Advected>
  MZLES_KERNEL auto operator()(const Mode& mode, const Advected& advection) const {
    const auto whole = Flow::acceleration(mode.k, advection);
    return std::array{(1 - mode.inside(test)) * inner(whole, whole)};
  }
};

struct DynamicTauStrength {
  const Sums<3>* transfers;
  const Sums<1>* leaks;
  const double* rates;
  Strength* strengths;
  double scale_factor;  // the test level's memory length over the grid level's
  double noise;         // epsilon max k^2: below noise |u|^4, D is round-off

  MZLES_KERNEL void operator()(Index member) const {
    const auto& [resolved, subgrid, square] = transfers[member];
    Strength strength;
    strength.numerator = -resolved;
    strength.denominator = subgrid + scale_factor * leaks[member][0];
    strength.stiffness = plql_stiffness * rates[member] * rates[member];
    if (!(strength.denominator > noise * square * square)) {
      strength.clipping = Clipping::unresolved;
    } else if (strength.numerator < 0) {
      strength.clipping = Clipping::negative;
    } else {
      strength.coefficient = strength.numerator / strength.denominator;
    }
    strength.tau = 2 * strength.coefficient;
    strengths[member] = strength;
  }
};

struct DynamicTau {
  static constexpr std::string_view name = "dynamic-tau";
  static constexpr double test_ratio = 2;
  static constexpr double exponent = 1.5;

  template <class Device, class Flow>
  class Model : public RightHandSide<Device> {
    using Real = typename Device::Real;

   public:
    explicit Model(Device& device)
        : RightHandSide<Device>(device, Flow::components, Flow::components),
          device_(&device),
          resolved_(device.geometry().resolved()),
          test_(Band::of(device.geometry().modes, test_ratio)),
          grid_level_(device, {Flow::factors, resolved_}, {Flow::components, resolved_ + resolved_},
                      {Flow::fluxes, resolved_}),
          test_level_(device, {Flow::factors, test_}, {Flow::components, test_ + test_}),
          transfers_(device.template buffer<Sums<3>>(device.members())),
          leaks_(device.template buffer<Sums<1>>(device.members())) {}

    void evaluate(const FieldView<Real>& u) override {
      const Geometry& geometry = device_->geometry();
      const FieldView<Real> b = this->b().view();
      const LoadAdvectionFactors<Flow, Real> load{u};
      const Advection<Flow, Real> advection{{geometry.cutoff<Real>()}};

      // b + r = B(u,u), then w = 2 P B(u,r), on the 2N grid
      grid_level_.convolve(load, advection, SplitAtCutoff<Flow, Real>{b}, CrossFlux<Flow>{},
                           StorePlqlAndTransfers<Flow, Real>{u, b, this->w().view(), test_},
                           this->rates().data(), transfers_.data());
      // |r'|^2, on the N grid
      test_level_.convolve(load, advection, TestLevelLeak<Flow>{test_}, nullptr, leaks_.data());
      // c = Pi / D
      device_->for_each_member(
          DynamicTauStrength{transfers_.data(), leaks_.data(), this->rates().data(),
                             this->strengths().data(), std::pow(test_ratio, exponent),
                             std::numeric_limits<Real>::epsilon() * squared(geometry.corner())});
    }

   private:
    Device* device_;
    Band resolved_;
    Band test_;
    ChainedConvolution<Device> grid_level_;
    Convolution<Device> test_level_;
    Buffer<Sums<3>> transfers_;
    Buffer<Sums<1>> leaks_;
  };
};

}  // namespace mzles
