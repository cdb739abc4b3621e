// b = -P div(uu) between walls, on the 3/2 grid, and the channel without a closure.
#pragma once

#include "src/closures/no_closure.hpp"
#include "src/flows/channel.hpp"

namespace mzles {

struct ChannelFlux {
  static constexpr int inputs = 3;
  static constexpr int outputs = Channel::fluxes;

  template <class Value>
  MZLES_KERNEL std::array<Value, outputs> operator()(const std::array<Value, inputs>& u) const {
    return Channel::flux(u, u);
  }
};

/// Stores scale force(flux), and the flux under the test filter if `filtered` has components.
template <class Real>
struct StorePlaneForce {
  static constexpr int inputs = Channel::fluxes;
  Real scale;
  FieldView<Real> force;
  FieldView<Real> filtered;

  template <class Mode, class Flux>
  MZLES_KERNEL void operator()(const Mode& mode, const Flux& flux) const {
    write(mode, force, scaled(scale, force_of(mode.k, flux)));
    if (filtered.components > 0) {
      write(mode, filtered, flux);
    }
  }
};

struct LargestOverPlanes {
  const double* peaks;
  Index planes;
  double* largest;

  MZLES_KERNEL void operator()(Index member) const {
    double peak = 0;
    for (Index j = 0; j < planes; ++j) {
      peak = peak_with(peak, peaks[member * planes + j]);
    }
    largest[member] = peak;
  }
};

template <class Device>
class ResolvedChannelTerm {
  using Real = typename Device::Real;

 public:
  /// For the velocity within the band.
  ResolvedChannelTerm(Device& device, const Band& band)
      : device_(&device),
        flux_(device, device.on_planes(3, band), device.on_planes(Channel::fluxes, band)),
        peaks_(device.template plane_buffer<double>()) {}

  /// Twice the momentum flux also goes to `filtered`, within its band.
  void form(const FieldView<Real>& b, double* rates, const FieldView<Real>& filtered = {}) {
    flux_.convolve(LoadVelocity<Channel, Real>{device_->velocity()},
                   device_->template with_rate<ChannelFlux>(),
                   StorePlaneForce<Real>{Real(0.5), device_->force(), filtered}, peaks_.data());
    device_->for_each_member(LargestOverPlanes{peaks_.data(), device_->plane_count(), rates});
    device_->lower(b);
  }

 private:
  Device* device_;
  Convolution<Device> flux_;
  Buffer<double> peaks_;
};

template <class Device>
class NoClosure::Model<Device, Channel> : public RightHandSide<Device> {
 public:
  Model(Device& device, const Case::Closure& /*settings*/)
      : RightHandSide<Device>(device, Channel::components, 0), resolved_(device, this->b().band) {}

  void evaluate(const FieldView<typename Device::Real>& /*u*/,
                const CaseState* /*states*/) override {
    resolved_.form(this->b().view(), this->rates().data());
  }

 private:
  ResolvedChannelTerm<Device> resolved_;
};

}  // namespace mzles
