// How PLQL is formed between walls. It is compiled once for all closures.
#pragma once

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

template <class Device>
PlqlClosure<Device, Channel>::PlqlClosure(Device& device, ResolvedTerm<Device, Channel>& resolved,
                                          const ClosureSettings& settings)
    : ClosureModel<Device, Channel>(device, resolved),
      b_planes_(device.plane_field(3, this->band())),
      plane_sums_(device.template plane_buffer<PlaneSums>()),
      peaks_(device.template plane_buffer<double>()),
      sums_(device.template buffer<PlqlSums>(device.members())),
      stiffness_(device.template buffer<ChannelStiffness>(device.members())) {
  const bool has_pressure = settings.flag("pressure");
  if (settings.text("derivative") == "finite-difference") {
    route_ = std::make_unique<DifferencedChannelPlql<Device>>(device, this->band(), has_pressure);
  } else if (has_pressure) {
    route_ = std::make_unique<ProjectedChannelPlql<Device>>(device, this->band());
  } else {
    route_ = std::make_unique<ChainedChannelPlql<Device>>(device, this->band());
  }
}

template <class Device>
ChannelPlqlStiffness PlqlClosure<Device, Channel>::form_on_planes(const TestFilter& test) {
  Device& device = this->device();
  const auto [b, rates] = this->resolved().as_by_product();
  route_->evaluate(on_planes(test), peaks_.data(), plane_sums_.data());
  device.team_for_each_member(CombinePlanes{device.means(), plane_sums_.data(), peaks_.data(),
                                            sums_.data(), rates, stiffness_.data()});
  device.vectors().to_series(b_planes_.view(), b);
  return {sums_.data(), sums_.data(), stiffness_.data()};
}

}  // namespace mzles
