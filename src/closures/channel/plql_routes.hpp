// How PLQL is formed between walls. It is compiled once for all closures.
#pragma once

#include <stdexcept>
#include "kernels/channel/measures.hpp"
#include "kernels/channel/scalar_plql.hpp"
#include "src/closures/channel/plane_residual.hpp"
#include "src/closures/channel/plql_term.hpp"

namespace mzles {

/// Each plane goes through both products while it is in cache.
template <class Device>
class ChainedChannelPlql final : public ChannelRoute<Device> {
  using Real = typename Device::Real;

 public:
  ChainedChannelPlql(Device& device, const Band& band)
      : device_(&device),
        chain_(device, device.on_planes(Convection::inputs, band),
               device.on_planes(residual_components, band),
               device.on_planes(SkewCross<Channel>::outputs, band)) {}

  double noise() const override { return 0; }

  void evaluate(const StorePlanePlql<Real>& store, double* peaks, PlaneSums* sums) override {
    chain_.convolve(LoadWithGradient<Real>{store.velocity},
                    device_->template with_rate<KeptConvection>(),
                    StoreResolvedConvection<Real>{store.velocity, store.b},
                    SkewCrossOfRest<Channel>{}, store, peaks, sums);
  }

 private:
  Device* device_;
  ChainedConvolution<Device, Channel, KeptConvection> chain_;
};

/// The same with a scalar.
template <class Device>
class ScalarChannelPlql final : public ChannelRoute<Device> {
  using Real = typename Device::Real;
  using Cross = ScalarCrossOfRest<Channel>;

 public:
  ScalarChannelPlql(Device& device, const Band& band)
      : device_(&device),
        chain_(device, device.on_planes(KeptScalarConvection::inputs, band),
               device.on_planes(Cross::relayed, band), device.on_planes(Cross::outputs, band)) {}

  double noise() const override { return 0; }

  void evaluate(const StorePlanePlql<Real>& store, double* peaks, PlaneSums* sums) override {
    chain_.convolve(LoadWithScalar<Real>{store.velocity},
                    device_->template with_rate<KeptScalarConvection>(),
                    StoreScalarConvection<Real>{{store.velocity, store.b}}, Cross{},
                    StoreScalarPlql<Real>{store}, peaks, sums);
  }

 private:
  Device* device_;
  ChainedConvolution<Device, Channel, KeptScalarConvection> chain_;
};

/// The pressure ties the planes together between the two products.
template <class Device>
class ProjectedChannelPlql final : public ChannelRoute<Device> {
  using Real = typename Device::Real;

 public:
  ProjectedChannelPlql(Device& device, const Band& band)
      : residual_(device, band, true),
        cross_(device, device.on_planes(SkewCross<Channel>::inputs, band + band),
               device.on_planes(SkewCross<Channel>::outputs, band),
               alias_free_grid(band, band + band, band)) {}

  double noise() const override { return 0; }

  void evaluate(const StorePlanePlql<Real>& store, double* peaks, PlaneSums* sums) override {
    cross_.convolve(LoadLeakAndVelocity<Real>{residual_.form(store.b, peaks), store.velocity},
                    SkewCross<Channel>{}, store, nullptr, sums);
  }

 private:
  PlaneResidual<Device> residual_;
  Convolution<Device, Channel> cross_;
};

template <class Device>
class DifferencedChannelPlql final : public ChannelRoute<Device> {
  using Real = typename Device::Real;
  using Square = SkewSquare<Channel>;

 public:
  DifferencedChannelPlql(Device& device, const Band& band, bool has_pressure)
      : device_(&device),
        residual_(device, band, has_pressure),
        steps_(device.template buffer<Real>(device.members())),
        from_enriched_(device, device.on_planes(Square::inputs, band + band),
                       device.on_planes(Square::outputs, band)),
        resolved_(device, device.on_planes(Square::inputs, band),
                  device.on_planes(Square::outputs, band)) {}

  double noise() const override { return difference_noise<Real>(); }

  void evaluate(const StorePlanePlql<Real>& store, double* peaks, PlaneSums* sums) override {
    // R(u), and eps
    const LoadShiftedPlanes<Real> shifted{residual_.form(store.b, peaks), store.velocity,
                                          steps_.data()};
    device_->team_for_each_member(
        ChoosePlaneStep<Real>{device_->means(), residual_.squares(), steps_.data()});
    // w = P R(u + eps R(u))
    from_enriched_.convolve(shifted, Square{}, StoreSkewForce<Real>{store.w}, nullptr);
    // w = (w - P R(u + eps P R(u))) / eps
    resolved_.convolve(shifted, Square{}, TakePlaneDifference<Real>{steps_.data(), store}, nullptr,
                       sums);
  }

 private:
  Device* device_;
  PlaneResidual<Device> residual_;
  Buffer<Real> steps_;
  Convolution<Device, Channel> from_enriched_;
  Convolution<Device, Channel> resolved_;
};

template <class Device, int Scalars>
PlqlClosure<Device, ChannelFlow<Scalars>>::PlqlClosure(
    Device& device, ResolvedTerm<Device, ChannelFlow<Scalars>>& resolved,
    const ClosureSettings& settings)
    : ClosureModel<Device, ChannelFlow<Scalars>>(device, resolved),
      b_planes_(device.plane_field(Flow::components, this->band())),
      plane_sums_(device.template plane_buffer<PlaneSums>()),
      peaks_(device.template plane_buffer<double>()),
      sums_(device.template buffer<PlqlSums>(field_count<Flow> * device.members())),
      stiffness_(device.template buffer<ChannelStiffness>(device.members())) {
  const bool has_pressure = settings.flag("pressure");
  if constexpr (has_scalar<Flow>) {
    if (has_pressure || settings.text("derivative") != "exact") {
      throw std::invalid_argument("a scalar's PLQL has no pressure and no finite difference");
    }
    route_ = std::make_unique<ScalarChannelPlql<Device>>(device, this->band());
  } else if (settings.text("derivative") == "finite-difference") {
    route_ = std::make_unique<DifferencedChannelPlql<Device>>(device, this->band(), has_pressure);
  } else if (has_pressure) {
    route_ = std::make_unique<ProjectedChannelPlql<Device>>(device, this->band());
  } else {
    route_ = std::make_unique<ChainedChannelPlql<Device>>(device, this->band());
  }
}

template <class Device, int Scalars>
ChannelPlqlStiffness PlqlClosure<Device, ChannelFlow<Scalars>>::form_on_planes(
    const TestFilter& test) {
  Device& device = this->device();
  const auto [b, rates] = this->resolved().as_by_product();
  route_->evaluate(on_planes(test), peaks_.data(), plane_sums_.data());
  device.team_for_each_member(CombinePlanes{device.means(), plane_sums_.data(), peaks_.data(),
                                            sums_.data(), rates, stiffness_.data()});
  if constexpr (has_scalar<Flow>) {
    device.reduce(this->band(),
                  OverPlanes<Real, ScalarPlaneTerms<Real>>{
                      device.planes(), device.plane_count(), {on_planes(test)}},
                  sums_.data() + device.members());
  }
  device.vectors().to_series(b_planes_.view(), b);
  return {sums_.data(), sums_.data(), stiffness_.data()};
}

}  // namespace mzles
