// A closure adds c w to du/dt. Its model forms the field w and the number c, which a scalar has its
// own of.
#pragma once

#include "kernels/core/case_state.hpp"
#include "kernels/core/storage.hpp"
#include "src/case/closure_declaration.hpp"
#include "src/terms/resolved.hpp"

namespace mzles {

template <class Device, class Flow>
class ClosureModel {
 public:
  using Real = typename Device::Real;

  ClosureModel(Device& device, ResolvedTerm<Device, Flow>& resolved,
               int components = Flow::components)
      : device_(&device),
        resolved_(&resolved),
        w_(device.field(components, device.geometry().resolved(), device.geometry().layers)),
        fits_(device.template buffer<ClosureFit>(field_count<Flow> * device.members())) {}
  ClosureModel(const ClosureModel&) = delete;
  ClosureModel& operator=(const ClosureModel&) = delete;
  virtual ~ClosureModel() = default;

  /// Fills w and the fits, for every member. In a channel, the device has just lifted u.
  virtual void evaluate(const FieldView<Real>& u, const CaseState* states) = 0;

  /// Once a step has begun from the field of the last evaluation. Only this may change the clocks'
  /// closure_means, so that measuring a field changes nothing.
  virtual void remember(CaseState* /*states*/) {}

  /// Whether each evaluation has the resolved term as a by-product.
  virtual bool always_yields_b() const { return false; }

  /// Where each evaluation leaves lambda, if it finds that without forming the resolved term.
  virtual double* own_rates() const { return nullptr; }

  Device& device() const { return *device_; }
  const Band& band() const { return w_.band; }
  const Field<Real>& w() const { return w_; }
  /// Those of the velocity for all members, and then those of any scalar.
  const Buffer<ClosureFit>& fits() const { return fits_; }
  ClosureFit* fits_of(int field) const {
    return field < field_count<Flow> ? fits_.data() + field * device_->members() : nullptr;
  }

 protected:
  ResolvedTerm<Device, Flow>& resolved() const { return *resolved_; }

  /// For a model that another one does the work of.
  void share_fits(const Buffer<ClosureFit>& fits) { fits_ = fits; }

 private:
  Device* device_;
  ResolvedTerm<Device, Flow>* resolved_;
  Field<Real> w_;
  Buffer<ClosureFit> fits_;
};

}  // namespace mzles
