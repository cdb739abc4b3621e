// The calls before and after the stages of a step that its error sets. With no tolerance there are
// none, and this takes no memory.
#pragma once

#include <limits>

#include "kernels/core/field_parts.hpp"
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
        error_(device.field(spec.has_tolerance ? field_count<Flow> : 0, state.u().band,
                            state.u().layers)),
        frames_(device.template buffer<Frame>(is_on() ? device.members() : 0)),
        sums_(device.template buffer<ErrorSums>(error_.components * device.members())) {}

  bool is_on() const { return error_.components > 0; }
  Estimate<Real> estimate() const { return {error_.view(), frames_.data()}; }

  void find_frames() const {
    const auto cutoff = device_->geometry().template cutoff<Real>();
    device_->reduce(Band{}, FrameTerms<Flow::velocities, Real>{state_->u().view(), cutoff},
                    frames_.data());
  }

  /// The attempts that are still open afterwards are to be rejected.
  void judge(const ClosureFit* fits) const {
    for_each_part<Flow>([&]<class Part>(Part) {
      device_->reduce(error_.band, ErrorTerms<Part, Real>{state_->u().view(), error_.view()},
                      sums_.data() + Part::field * device_->members());
    });
    device_->for_each_member(JudgeStep{
        state_->cases().data(), sums_.data(), fits, order_,
        4 * std::numeric_limits<Real>::epsilon(), std::sqrt(squared(device_->geometry().corner())),
        has_scalar<Flow> ? sums_.data() + device_->members() : nullptr});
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
