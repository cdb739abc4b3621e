// du/dt = b + c w - nu k^2 u: the resolved term b = P B(u,u), and a closure's term w and scalar c.
#pragma once

#include <memory>

#include "kernels/core/case_state.hpp"
#include "kernels/core/storage.hpp"
#include "src/case/closure_declaration.hpp"

namespace mzles {

/// A closure forms b as well as w, since the two often share transforms.
template <class Device>
class RightHandSide {
 public:
  using Real = typename Device::Real;

  /// b has a component for each one that is stepped.
  RightHandSide(Device& device, int b_components, int w_components)
      : device_(&device),
        b_(device.field(b_components, device.geometry().resolved(), device.geometry().layers)),
        w_(device.field(w_components, device.geometry().resolved(), device.geometry().layers)),
        rates_(device.template buffer<double>(device.members())),
        strengths_(device.template buffer<Strength>(device.members())) {}
  RightHandSide(const RightHandSide&) = delete;
  RightHandSide& operator=(const RightHandSide&) = delete;
  virtual ~RightHandSide() = default;

  /// Fills all of the below, for every member. In a channel, the device has just lifted u.
  virtual void evaluate(const FieldView<Real>& u, const CaseState* states) = 0;

  Device& device() const { return *device_; }
  const Field<Real>& b() const { return b_; }
  const Field<Real>& w() const { return w_; }
  /// lambda = max over x of sum_i |u_i| pi / dx_i
  const Buffer<double>& rates() const { return rates_; }
  const Buffer<Strength>& strengths() const { return strengths_; }

 private:
  Device* device_;
  Field<Real> b_;
  Field<Real> w_;
  Buffer<double> rates_;
  Buffer<Strength> strengths_;
};

/// The model of the closure that the settings name.
template <class Flow, class Device>
std::unique_ptr<RightHandSide<Device>> make_terms(Device& device, const ClosureSettings& settings);

}  // namespace mzles
