// How PLQL is formed in a periodic flow. It is compiled once for all closures.
#pragma once

#include <algorithm>
#include <stdexcept>

#include "kernels/terms/finite_difference.hpp"
#include "src/closures/plql_term.hpp"

namespace mzles {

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
  ChainedConvolution<Device, Flow, Advection<Flow, Real>> chain_;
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

template <class Device, class Flow>
PlqlClosure<Device, Flow>::PlqlClosure(Device& device, ResolvedTerm<Device, Flow>& resolved,
                                       const ClosureSettings& settings)
    : ClosureModel<Device, Flow>(device, resolved),
      sums_(device.template buffer<PlqlSums>(field_count<Flow> * device.members())) {
  if (settings.text("derivative") != "finite-difference") {
    route_ = std::make_unique<ExactPlql<Device, Flow>>(device, this->band());
  } else if constexpr (has_scalar<Flow>) {
    throw std::invalid_argument("a scalar's PLQL has no finite difference");
  } else {
    route_ = std::make_unique<DifferencedPlql<Device, Flow>>(device, this->band());
  }
}

template <class Device, class Flow>
PlqlStiffness PlqlClosure<Device, Flow>::form_plql(const FieldView<Real>& u,
                                                   const TestFilter& test) {
  const auto [b, rates] = this->resolved().as_by_product();
  route_->evaluate({{u, b, this->w().view(), test.band}}, rates, sums_.data());
  if constexpr (has_scalar<Flow>) {
    this->device().reduce(u.band, PlqlTerms<Flow, 1, Real>{u, b, this->w().view(), test.band},
                          sums_.data() + this->device().members());
  }
  const auto cutoff = this->device().geometry().template cutoff<double>();
  return {sums_.data(), sums_.data(), rates, std::max({cutoff[0], cutoff[1], cutoff[2]}),
          Flow::plql_ceiling};
}

}  // namespace mzles
