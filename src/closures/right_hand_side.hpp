// du/dt = b + c w - nu k^2 u: the resolved term b = P B(u,u), and a closure's term w and scalar c.
#pragma once

#include "kernels/case_state.hpp"
#include "kernels/storage.hpp"

namespace mzles {

/// A closure forms b as well as w, since the two share transforms.
template <class Device>
class RightHandSide {
 public:
  using Real = typename Device::Real;

  RightHandSide(Device& device, int b_components, int w_components)
      : b_(device.field(b_components, device.geometry().resolved())),
        w_(device.field(w_components, device.geometry().resolved())),
        rates_(device.template buffer<double>(device.members())),
        strengths_(device.template buffer<Strength>(device.members())) {}
  RightHandSide(const RightHandSide&) = delete;
  RightHandSide& operator=(const RightHandSide&) = delete;
  virtual ~RightHandSide() = default;

  /// Fills all of the below, for every member.
  virtual void evaluate(const FieldView<Real>& u) = 0;

  const Field<Real>& b() const { return b_; }
  const Field<Real>& w() const { return w_; }
  /// lambda = max over x of sum_i |u_i| pi / dx_i
  const Buffer<double>& rates() const { return rates_; }
  const Buffer<Strength>& strengths() const { return strengths_; }

 private:
  Field<Real> b_;
  Field<Real> w_;
  Buffer<double> rates_;
  Buffer<Strength> strengths_;
};

}  // namespace mzles
