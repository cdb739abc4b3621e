// The functors of B(u,u), for any flow. src/flows/box.hpp shows what a flow supplies.
#pragma once

#include <array>
#include <cstddef>

#include "kernels/core/convolve.hpp"
#include "kernels/core/field_parts.hpp"

namespace mzles {

/// A mode's weight in the square that cascades to the cutoff, which in most flows is the energy.
template <class Flow, int Field = 0, class Value>
MZLES_KERNEL Value cascade_weight([[maybe_unused]] const Wavevector<Value>& k) {
  if constexpr (Field == 0 && Flow::cascades_enstrophy) {
    return squared(k);
  } else {
    return Value{} + 1;
  }
}

/// lambda = sum_i |u_i| pi / dx_i, for a product whose leading inputs are the velocity.
template <class Flow, class Real>
struct AdvectiveRate {
  Wavevector<Real> cutoff;

  template <class Value, std::size_t Count>
  MZLES_KERNEL Value peak(const std::array<Value, Count>& values) const {
    Value rate{};
    for (int i = 0; i < Flow::velocities; ++i) {
      rate += cutoff[axis_of(Flow::velocities, i)] * absolute(values[i]);
    }
    return rate;
  }
};

/// A convolution loads only its inputs' band, which makes that band a sharp filter.
template <class Flow, class Real>
struct LoadVelocity {
  FieldView<Real> u;

  template <class Mode>
  MZLES_KERNEL auto operator()(const Mode& mode) const {
    return read<Flow::components>(mode, u);
  }
};

template <class Flow, class Real>
struct SelfFlux : AdvectiveRate<Flow, Real> {
  static constexpr int inputs = Flow::components;
  static constexpr int outputs = Flow::fluxes;

  template <class Value>
  MZLES_KERNEL std::array<Value, outputs> operator()(const std::array<Value, inputs>& u) const {
    return Flow::flux(u, u);
  }
};

/// B(u,u) at a mode, from the output of SelfFlux.
template <class Flow, class Real, class Mode, class Flux>
MZLES_KERNEL auto nonlinear_term(const Mode& mode, const Flux& flux) {
  return scaled(Real(0.5), Flow::force(mode.k, flux));
}

template <class Flow, class Real>
struct StoreNonlinearTerm {
  static constexpr int inputs = Flow::fluxes;
  FieldView<Real> b;

  template <class Mode, class Flux>
  MZLES_KERNEL void operator()(const Mode& mode, const Flux& flux) const {
    write(mode, b, nonlinear_term<Flow, Real>(mode, flux));
  }
};

/// The convolution whose product is SelfFlux, from one band to another.
template <class Device, class Flow>
class FluxConvolution {
 public:
  FluxConvolution(Device& device, const Band& from, const Band& to)
      : product_{{device.geometry().template cutoff<typename Device::Real>()}},
        convolution_(device, {Flow::components, from}, {Flow::fluxes, to}) {}

  template <class Load, class Store, class Peaks, class Total = std::nullptr_t>
  void convolve(const Load& load, const Store& store, Peaks rates, Total sums = nullptr) {
    convolution_.convolve(load, product_, store, rates, sums);
  }

 private:
  SelfFlux<Flow, typename Device::Real> product_;
  Convolution<Device, Flow> convolution_;
};

}  // namespace mzles
