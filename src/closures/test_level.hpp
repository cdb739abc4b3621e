// r', the part of B(u',u') that leaks out of a test filter.
#pragma once

#include <optional>

#include "kernels/channel/over_planes.hpp"
#include "kernels/channel/scalar_plql.hpp"
#include "src/case/closure_declaration.hpp"
#include "src/closures/channel/plane_residual.hpp"

namespace mzles {

/// Sums |r'|^2 for each field.
template <class Flow>
struct TestLevelLeak {
  static constexpr int inputs = Flow::components;
  Band test;

  template <class Mode, class Advected>
  MZLES_KERNEL auto operator()(const Mode& mode, const Advected& advection) const {
    const auto whole = Flow::acceleration(mode.k, advection);
    const auto outside = 1 - mode.inside(test);
    const auto velocity = PartOf<Flow, 0>::of(whole);
    std::array<typename Mode::Value, field_count<Flow>> terms{
        outside * cascade_weight<Flow>(mode.k) * inner(velocity, velocity)};
    if constexpr (has_scalar<Flow>) {
      terms[1] = outside * inner(whole[Flow::velocities], whole[Flow::velocities]);
    }
    return terms;
  }
};

/// The leak r' out of a test filter, on the N grid.
template <class Device, class Flow>
class TestLevel {
  using Real = typename Device::Real;

 public:
  TestLevel(Device& device, const ClosureSettings& /*settings*/, const Band& test)
      : test_(test), convolution_(device, {Flow::factors, test}, {Flow::components, test + test}) {}

  void sum_leak(const FieldView<Real>& u, Sums<field_count<Flow>>* leaks) {
    convolution_.convolve(LoadAdvectionFactors<Flow, Real>{u}, Advection<Flow, Real>{},
                          TestLevelLeak<Flow>{test_}, nullptr, leaks);
  }

 private:
  Band test_;
  Convolution<Device, Flow> convolution_;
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
      device_->team_for_each_member(
          AverageOverPlanes<1>{device_->means(), plane_leaks_.data(), leaks});
    }
  }

 private:
  Device* device_;
  Band test_;
  Buffer<Sums<1>> plane_leaks_;
  std::optional<PlaneResidual<Device>> projected_;
  std::optional<Convolution<Device, Channel>> convection_;
};

template <class Device>
class TestLevel<Device, WithScalar<Channel>> {
  using Product = WithScalarConvection<ConvectionVector>;

 public:
  TestLevel(Device& device, const ClosureSettings& /*settings*/, const Band& test)
      : device_(&device),
        test_(test),
        plane_leaks_(device.template plane_buffer<Sums<2>>()),
        convection_(device, device.on_planes(Product::inputs, test),
                    device.on_planes(Product::outputs, test + test)) {}

  void sum_leak(const FieldView<typename Device::Real>& /*u*/, Sums<2>* leaks) {
    convection_.convolve(LoadWithScalar<typename Device::Real>{device_->velocity()}, Product{},
                         ScalarPlaneLeak{{test_}}, nullptr, plane_leaks_.data());
    device_->team_for_each_member(
        AverageOverPlanes<2>{device_->means(), plane_leaks_.data(), leaks});
  }

 private:
  Device* device_;
  Band test_;
  Buffer<Sums<2>> plane_leaks_;
  Convolution<Device, Channel> convection_;
};

}  // namespace mzles
