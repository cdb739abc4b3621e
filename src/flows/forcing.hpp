// Forcing at constant power P: f = P u_f / |u_f|^2, with u_f the modes 0 < |k| <= k_f.
#pragma once

#include <cmath>

#include "kernels/core/case_state.hpp"
#include "kernels/core/convolve.hpp"

namespace mzles {

/// A mode on the sphere |k| = k_f is forced, whatever the round-off.
inline double forced_limit(double wavenumber) {
  return wavenumber * wavenumber * (1 + 1e-6);
}

/// u_f. Forcing would make round-off grow without bound wherever the flow cannot pass it on: in a
/// divergent part, or one that is not real on the grid. So it sees neither.
template <class Flow, class Real>
struct ForcedVelocity {
  FieldView<Real> u;
  Real limit;

  template <class Mode>
  MZLES_KERNEL auto operator()(const Mode& mode) const {
    using Value = typename Mode::Value;
    const Value k2 = squared(mode.k);
    const Value half = (k2 > 0 ? k2 : Value{} + 2 * limit) <= limit ? Value{} + Real(0.5) : Value{};
    Coefficients<Value, Flow::components> twice{};
    for (int i = 0; i < Flow::components; ++i) {
      twice[static_cast<std::size_t>(i)] = mode.read(u, i) + mode.read_mirrored(u, i);
    }
    return Flow::project(mode.k, scaled(half, twice));
  }
};

template <class Velocity>
struct ForcedSquare {
  Velocity velocity;

  template <class Mode>
  MZLES_KERNEL auto operator()(const Mode& mode) const {
    const auto forced = velocity(mode);
    return std::array{inner(forced, forced)};
  }
};

/// Finds the growth rate P / |u_f|^2, and has the adaptive step resolve it.
struct SetForcingGain {
  const CaseState* states;
  const Sums<1>* squares;
  double* gains;
  double* rates;

  MZLES_KERNEL void operator()(Index member) const {
    const double square = squares[member][0];
    gains[member] = square > 0 ? states[member].forcing_power / square : 0;
    rates[member] = peak_with(rates[member], 10 * gains[member]);
  }
};

template <class Flow, class Real>
struct AddForce {
  ForcedVelocity<Flow, Real> velocity;
  const double* gains;
  FieldView<Real> b;

  template <class Mode>
  MZLES_KERNEL void operator()(const Mode& mode) const {
    write(mode, b,
          read<Flow::components>(mode, b) + scaled(Real(gains[mode.member]), velocity(mode)));
  }
};

template <class Device, class Flow>
class Forcing {
  using Real = typename Device::Real;

 public:
  Forcing(Device& device, double wavenumber)
      : device_(&device),
        limit_(forced_limit(wavenumber)),
        squares_(device.template buffer<Sums<1>>(device.members())),
        gains_(device.template buffer<double>(device.members())) {}

  void add_to(const FieldView<Real>& b, double* rates, const FieldView<Real>& u,
              const CaseState* states) const {
    const Band band = device_->geometry().band_within(std::sqrt(limit_));
    const ForcedVelocity<Flow, Real> velocity{u, Real(limit_)};
    device_->reduce(band, ForcedSquare<decltype(velocity)>{velocity}, squares_.data());
    device_->for_each_member_then_mode(
        SetForcingGain{states, squares_.data(), gains_.data(), rates}, band,
        AddForce<Flow, Real>{velocity, gains_.data(), b});
  }

 private:
  Device* device_;
  double limit_;
  Buffer<Sums<1>> squares_;
  Buffer<double> gains_;
};

}  // namespace mzles
