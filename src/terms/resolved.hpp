// The resolved term b = P B(u,u), and with it the advective rate lambda.
//
// It is formed once in a stage. PLQL has it as a by-product, and otherwise it takes a convolution
// of its own on the 3/2 grid.
#pragma once

#include <optional>

#include "kernels/terms/nonlinear_term.hpp"
#include "src/flows/channel.hpp"

namespace mzles {

/// That convolution. Twice the momentum flux also goes to `flux`, within its band.
template <class Device, class Flow>
class ResolvedRoute {
  using View = FieldView<typename Device::Real>;

 public:
  ResolvedRoute(Device& device, const Band& band) : convolution_(device, band, band) {}
  void form(const View& u, const View& b, double* rates, const View& flux);

 private:
  FluxConvolution<Device, Flow> convolution_;
};

template <class Device, int Scalars>
class ResolvedRoute<Device, ChannelFlow<Scalars>> {
  using Flow = ChannelFlow<Scalars>;
  using View = FieldView<typename Device::Real>;

 public:
  ResolvedRoute(Device& device, const Band& band)
      : device_(&device),
        convolution_(device, device.on_planes(Flow::components, band),
                     device.on_planes(Flow::fluxes, band)),
        peaks_(device.template plane_buffer<double>()) {}
  void form(const View& u, const View& b, double* rates, const View& flux);

 private:
  Device* device_;
  Convolution<Device, Flow> convolution_;
  Buffer<double> peaks_;
};

template <class Device, class Flow>
class ResolvedTerm {
  using Real = typename Device::Real;

 public:
  struct Places {
    FieldView<Real> b;
    double* rates;
  };

  /// b has a component for each one that is stepped. Those beyond the flow's are the closure's.
  ResolvedTerm(Device& device, int components)
      : device_(&device),
        b_(device.field(components, device.geometry().resolved(), device.geometry().layers)),
        rates_(device.template buffer<double>(device.members())) {}

  /// Before the device allocates, unless b will always be a by-product.
  void plan_own_route() { route_.emplace(*device_, b_.band); }

  const Field<Real>& b() const { return b_; }
  /// lambda = max over x of sum_i |u_i| pi / dx_i
  const Buffer<double>& rates() const { return rates_; }

  void begin_stage() { is_formed_ = false; }
  bool is_formed() const { return is_formed_; }

  /// For a caller that is about to fill both.
  Places as_by_product() {
    is_formed_ = true;
    return {b_.view(), rates_.data()};
  }

  /// Unless this stage has done so. Twice the momentum flux then also goes to `flux`.
  void form(const FieldView<Real>& u, const FieldView<Real>& flux = {}) {
    if (!is_formed_ && route_) {
      route_->form(u, b_.view(), rates_.data(), flux);
      is_formed_ = true;
    }
  }

 private:
  Device* device_;
  Field<Real> b_;
  Buffer<double> rates_;
  std::optional<ResolvedRoute<Device, Flow>> route_;
  bool is_formed_ = false;
};

}  // namespace mzles
