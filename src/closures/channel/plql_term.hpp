// b and w = PLQL u between walls, by either route, with or without pressure. The Mori-Zwanzig
// closures themselves are those of the box.
#pragma once

#include <memory>
#include <optional>

#include "kernels/channel/over_planes.hpp"
#include "kernels/channel/stokes.hpp"
#include "src/closures/plql_term.hpp"
#include "src/flows/channel.hpp"

namespace mzles {

/// Takes the pressure out of a vector field on the planes, with all their Chebyshev modes.
template <class Device>
class PlanePressure {
  using Real = typename Device::Real;

 public:
  PlanePressure(Device& device, const Band& band)
      : device_(&device),
        transform_(device, device.on_planes(3, band), device.plane_count()),
        equations_(device, device.plane_count()),
        spare_(device.plane_field(RemovePressure<Real>::spare_components, band)) {}

  void remove_from(const FieldView<Real>& field) {
    transform_.to_series(field, field);
    device_->for_each_layer(field.band, 2,
                            RemovePressure<Real>{equations_.view(), spare_.view(), field});
    transform_.to_planes(field, field);
  }

 private:
  Device* device_;
  typename Device::ChebyshevTransform transform_;
  WallTable<Real, 2> equations_;
  Field<Real> spare_;
};

/// R(u) on the planes and on all the modes that it reaches, for the velocity within a band.
template <class Device>
class PlaneResidual {
  using Real = typename Device::Real;

 public:
  PlaneResidual(Device& device, const Band& band, bool has_pressure)
      : device_(&device),
        residual_(device.plane_field(has_pressure ? 3 : residual_components, band + band)),
        squares_(device.template plane_buffer<Sums<2>>()),
        convection_(device, device.on_planes(Convection::inputs, band),
                    device.on_planes(residual_components, band + band)) {
    if (has_pressure) {
      pressure_.emplace(device, band + band);
    }
  }

  /// b, on the planes, may have no components.
  template <class Peaks>
  FieldView<Real> form(const FieldView<Real>& b, Peaks peaks) {
    const FieldView<Real> velocity = device_->velocity();
    const StoreConvection<Real> store{{velocity, b}, residual_.view()};
    convection_.convolve(LoadWithGradient<Real>{velocity},
                         device_->template with_rate<Convection>(), store, peaks, squares_.data());
    if (pressure_) {
      pressure_->remove_from(residual_.view());
    }
    return residual_.view();
  }

  /// |u|^2 and |R(u)|^2 on each plane.
  const Sums<2>* squares() const { return squares_.data(); }

 private:
  Device* device_;
  Field<Real> residual_;
  Buffer<Sums<2>> squares_;
  Convolution<Device> convection_;
  std::optional<PlanePressure<Device>> pressure_;
};

/// Without pressure, r' is summed as it leaves the product and is never stored.
template <class Device>
class TestLevel<Device, Channel> {
  using Real = typename Device::Real;

 public:
  TestLevel(Device& device, const ClosureSettings& settings, const Band& test)
      : device_(&device), test_(test), plane_leaks_(device.template plane_buffer<Sums<1>>()) {
    if (settings.flag("pressure")) {
      projected_.emplace(device, test, true);
    } else {
      convection_.emplace(device, device.on_planes(Convection::inputs, test),
                          device.on_planes(3, test + test));
    }
  }

  void sum_leak(const FieldView<Real>& /*u*/, Sums<1>* leaks) {
    if (projected_) {
      device_->reduce(test_ + test_,
                      StoredLeak<Real>{device_->planes(), projected_->form({}, nullptr), {test_}},
                      leaks);
    } else if (convection_) {
      convection_->convolve(LoadWithGradient<Real>{device_->velocity()}, ConvectionVector{},
                            PlaneLeak{test_}, nullptr, plane_leaks_.data());
      device_->for_each_member(AverageOverPlanes{device_->means(), plane_leaks_.data(), leaks});
    }
  }

 private:
  Device* device_;
  Band test_;
  Buffer<Sums<1>> plane_leaks_;
  std::optional<PlaneResidual<Device>> projected_;
  std::optional<Convolution<Device>> convection_;
};

template <class Device>
using ChannelRoute = PlqlRoute<StorePlanePlql<typename Device::Real>, PlaneSums>;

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
  ChainedConvolution<Device, KeptConvection::keeps> chain_;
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
  Convolution<Device> cross_;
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
    device_->for_each_member(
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
  Convolution<Device> from_enriched_;
  Convolution<Device> resolved_;
};

template <class Device>
class PlqlClosure<Device, Channel> : public RightHandSide<Device> {
  using Real = typename Device::Real;

 public:
  PlqlClosure(Device& device, const ClosureSettings& settings, int stepped = Channel::components)
      : RightHandSide<Device>(device, stepped, Channel::components),
        b_planes_(device.plane_field(3, this->b().band)),
        plane_sums_(device.template plane_buffer<PlaneSums>()),
        peaks_(device.template plane_buffer<double>()),
        sums_(device.template buffer<PlqlSums>(device.members())),
        stiffness_(device.template buffer<double>(device.members())) {
    const bool has_pressure = settings.flag("pressure");
    if (settings.text("derivative") == "finite-difference") {
      route_ =
          std::make_unique<DifferencedChannelPlql<Device>>(device, this->b().band, has_pressure);
    } else if (has_pressure) {
      route_ = std::make_unique<ProjectedChannelPlql<Device>>(device, this->b().band);
    } else {
      route_ = std::make_unique<ChainedChannelPlql<Device>>(device, this->b().band);
    }
  }

 protected:
  ChannelPlqlStiffness form_plql(const FieldView<Real>& /*u*/, const Band& test = {}) {
    Device& device = this->device();
    route_->evaluate({device.velocity(), b_planes_.view(), device.force(), test,
                      device.geometry().template cutoff<Real>()},
                     peaks_.data(), plane_sums_.data());
    device.for_each_member(CombinePlanes{device.means(), plane_sums_.data(), peaks_.data(),
                                         sums_.data(), this->rates().data(), stiffness_.data(),
                                         Channel::plql_stiffness});
    device.vectors().to_series(b_planes_.view(), this->b().view());
    device.lower(this->w().view());
    return {sums_.data(), stiffness_.data()};
  }

  double plql_noise() const { return route_->noise(); }

 private:
  Field<Real> b_planes_;
  Buffer<PlaneSums> plane_sums_;
  Buffer<double> peaks_;
  Buffer<PlqlSums> sums_;
  Buffer<double> stiffness_;
  std::unique_ptr<ChannelRoute<Device>> route_;
};

}  // namespace mzles
