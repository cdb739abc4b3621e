// The calls before and after the stages of a step that its error sets. With no tolerance there are
// none, and this takes no memory.
#pragma once

#include <limits>

#include "kernels/core/step_error.hpp"
#include "src/stepping/state.hpp"

namespace mzles {

template <class Device, class Flow>
class ErrorControl {
  using Real = typename Device::Real;

 public:
  ErrorControl(Device& device, const State<Device>& state, const EngineSpec& spec)
      : device_(&device),
        state_(&state),
        order_(spec.scheme.error_order),
        error_(device.field(spec.has_tolerance ? 1 : 0, state.u().band, state.u().layers)),
        frames_(device.template buffer<Frame>(is_on() ? device.members() : 0)),
        sums_(device.template buffer<ErrorSums>(is_on() ? device.members() : 0)) {}

  bool is_on() const { return error_.components > 0; }
  Estimate<Real> estimate() const { return {error_.view(), frames_.data()}; }

  void find_frames() const {
    const auto cutoff = device_->geometry().template cutoff<Real>();
    device_->reduce(Band{}, FrameTerms<Flow::components, Real>{state_->u().view(), cutoff},
                    frames_.data());
  }

  /// The attempts that are still open afterwards are to be rejected.
  void judge(const ClosureFit* fits) const {
    device_->reduce(error_.band,
                    ErrorTerms<Flow::components, Real>{state_->u().view(), error_.view()},
                    sums_.data());
    device_->for_each_member(JudgeStep{state_->cases().data(), sums_.data(), fits, order_,
                                       4 * std::numeric_limits<Real>::epsilon(),
                                       std::sqrt(squared(device_->geometry().corner()))});
  }

 private:
  Device* device_;
  const State<Device>* state_;
  double order_;
  Field<Real> error_;
  Buffer<Frame> frames_;
  Buffer<ErrorSums> sums_;
};

}  // namespace mzles
