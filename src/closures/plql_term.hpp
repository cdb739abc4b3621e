// b = P B(u,u) and w = PLQL u, which all the Mori-Zwanzig closures rest on, by either route.
#pragma once

#include <algorithm>
#include <memory>

#include "kernels/periodic/finite_difference.hpp"
#include "kernels/periodic/plql.hpp"
#include "src/closures/right_hand_side.hpp"

namespace mzles {

/// A closure's own keys, followed by those that choose how PLQL is formed.
inline std::vector<ClosureKey> with_plql_keys(std::vector<ClosureKey> keys) {
  keys.push_back(
      {.name = "derivative", .fallback = "exact", .choices = {"exact", "finite-difference"}});
  keys.push_back({.name = "pressure", .fallback = false, .is_for_channel_alone = true});
  return keys;
}

template <class Store, class Total = PlqlSums>
class PlqlRoute {
 public:
  PlqlRoute() = default;
  PlqlRoute(const PlqlRoute&) = delete;
  PlqlRoute& operator=(const PlqlRoute&) = delete;
  virtual ~PlqlRoute() = default;

  /// The error of w, relative to |b|^2 / |u|, where it is more than round-off.
  virtual double noise() const = 0;
  virtual void evaluate(const Store& store, double* rates, Total* sums) = 0;
};

template <class Device, class Flow>
class ExactPlql final : public PlqlRoute<StorePlql<Flow, typename Device::Real>> {
  using Real = typename Device::Real;

 public:
  ExactPlql(Device& device, const Band& band)
      : advection_{{device.geometry().template cutoff<Real>()}},
        chain_(device, {Flow::factors, band}, {Flow::components, band + band},
               {Flow::fluxes, band}) {}

  double noise() const override { return 0; }

  void evaluate(const StorePlql<Flow, Real>& store, double* rates, PlqlSums* sums) override {
    // b + r = B(u,u), then w = 2 P B(u,r), on the 2N grid
    chain_.convolve(LoadAdvectionFactors<Flow, Real>{store.u}, advection_,
                    SplitAtCutoff<Flow, Real>{store.b}, CrossFlux<Flow>{}, store, rates, sums);
  }

 private:
  Advection<Flow, Real> advection_;
  ChainedConvolution<Device, Flow::components> chain_;
};

template <class Device, class Flow>
class DifferencedPlql final : public PlqlRoute<StorePlql<Flow, typename Device::Real>> {
  using Real = typename Device::Real;
  using Store = StorePlql<Flow, Real>;

 public:
  DifferencedPlql(Device& device, const Band& band)
      : device_(&device),
        residual_(device.field(Flow::components, band + band)),
        squares_(device.template buffer<Sums<2>>(device.members())),
        steps_(device.template buffer<Real>(device.members())),
        to_enriched_(device, band, band + band),
        from_enriched_(device, band + band, band),
        resolved_(device, band, band) {}

  double noise() const override { return difference_noise<Real>(); }

  void evaluate(const Store& store, double* rates, PlqlSums* sums) override {
    const FieldView<Real> residual = residual_.view();
    // R(u), and eps
    to_enriched_.convolve(LoadVelocity<Flow, Real>{store.u},
                          StoreResidual<Flow, Real>{store.u, residual, store.b}, rates,
                          squares_.data());
    device_->for_each_member(ChooseDifferenceStep<Real>{squares_.data(), steps_.data()});
    // w = P R(u + eps R(u))
    from_enriched_.convolve(LoadShifted<Flow, Real>{store.u, residual, steps_.data()},
                            StoreNonlinearTerm<Flow, Real>{store.w}, nullptr);
    // w = (w - P R(u + eps P R(u))) / eps
    resolved_.convolve(LoadShifted<Flow, Real>{store.u, store.b, steps_.data()},
                       TakeDifference<Flow, Real, Store>{steps_.data(), store}, nullptr, sums);
  }

 private:
  Device* device_;
  Field<Real> residual_;
  Buffer<Sums<2>> squares_;
  Buffer<Real> steps_;
  FluxConvolution<Device, Flow> to_enriched_;
  FluxConvolution<Device, Flow> from_enriched_;
  FluxConvolution<Device, Flow> resolved_;
};

/// The base of a closure that uses PLQL.
template <class Device, class Flow>
class PlqlClosure : public RightHandSide<Device> {
  using Real = typename Device::Real;

 public:
  PlqlClosure(Device& device, const ClosureSettings& settings, int stepped = Flow::components)
      : RightHandSide<Device>(device, stepped, Flow::components),
        sums_(device.template buffer<PlqlSums>(device.members())) {
    if (settings.text("derivative") == "finite-difference") {
      route_ = std::make_unique<DifferencedPlql<Device, Flow>>(device, this->b().band);
    } else {
      route_ = std::make_unique<ExactPlql<Device, Flow>>(device, this->b().band);
    }
  }

 protected:
  /// Fills b, w and the rates, and the sums for this test filter.
  PlqlStiffness form_plql(const FieldView<Real>& u, const Band& test = {}) {
    route_->evaluate({u, this->b().view(), this->w().view(), test}, this->rates().data(),
                     sums_.data());
    const auto cutoff = this->device().geometry().template cutoff<double>();
    return {sums_.data(), this->rates().data(), std::max({cutoff[0], cutoff[1], cutoff[2]}),
            Flow::plql_ceiling};
  }

  double plql_noise() const { return route_->noise(); }

 private:
  Buffer<PlqlSums> sums_;
  std::unique_ptr<PlqlRoute<StorePlql<Flow, typename Device::Real>>> route_;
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

/// The leak r' out of a test filter, on the N grid.
template <class Device, class Flow>
class TestLevel {
  using Real = typename Device::Real;

 public:
  TestLevel(Device& device, const ClosureSettings& /*settings*/, const Band& test)
      : test_(test), convolution_(device, {Flow::factors, test}, {Flow::components, test + test}) {}

  void sum_leak(const FieldView<Real>& u, Sums<1>* leaks) {
    convolution_.convolve(LoadAdvectionFactors<Flow, Real>{u}, Advection<Flow, Real>{},
                          TestLevelLeak<Flow>{test_}, nullptr, leaks);
  }

 private:
  Band test_;
  Convolution<Device> convolution_;
};

/// Sets each member's strength to rule(state, rho).
template <class Rule, class Stiffness>
struct ApplyRule {
  const CaseState* states;
  Stiffness stiffness;
  Strength* strengths;

  MZLES_KERNEL void operator()(Index member) const {
    strengths[member] = Rule::strength(states[member], stiffness(member));
  }
};

/// A closure c PLQL u whose c does not depend on the field.
template <class Rule, class Device, class Flow>
class PrescribedPlql : public PlqlClosure<Device, Flow> {
 public:
  using PlqlClosure<Device, Flow>::PlqlClosure;

  void evaluate(const FieldView<typename Device::Real>& u, const CaseState* states) override {
    auto stiffness = this->form_plql(u);
    this->device().for_each_member(
        ApplyRule<Rule, decltype(stiffness)>{states, stiffness, this->strengths().data()});
  }
};

}  // namespace mzles
