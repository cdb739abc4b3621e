// All that the stepper keeps on the device from stage to stage: the fields and the clocks.
#pragma once

#include "kernels/core/new_members.hpp"
#include "kernels/core/stage_fields.hpp"
#include "kernels/core/tendency.hpp"
#include "src/stepping/engine.hpp"

namespace mzles {

template <class Device>
class State {
  using Real = typename Device::Real;

 public:
  State(Device& device, const EngineSpec& spec)
      : device_(&device),
        components_(components_in(spec.fields)),
        u_(copies(1)),
        q_(copies(spec.stages[0].carry != 0 ? 0 : 1)),
        samples_(copies(spec.scheme.depth)),
        cases_(device.template buffer<CaseState>(device.members())) {}

  const Field<Real>& u() const { return u_; }
  const Field<Real>& q() const { return q_; }
  const Field<Real>& samples() const { return samples_; }
  const Buffer<CaseState>& cases() const { return cases_; }

  StageFields<Real> with(const Tendency<Real>& tendency) const {
    return {cases_.data(),
            u_.view(),
            tendency.b,
            tendency.w,
            q_.components > 0 ? q_.view() : tendency.b,
            samples_.view()};
  }

  void clear_new_members() const {
    for (const Field<Real>* field : {&u_, &q_, &samples_}) {
      clear_new_members(*field);
    }
  }

  void clear_new_members(const Field<Real>& field) const {
    device_->for_each_layer(field.band, field.layers,
                            ClearNewMembers<Real>{cases_.data(), field.view()});
  }

 private:
  Field<Real> copies(int count) const {
    const Geometry& geometry = device_->geometry();
    return device_->field(count * components_, geometry.resolved(), geometry.layers);
  }

  Device* device_;
  int components_;
  Field<Real> u_;
  Field<Real> q_;
  Field<Real> samples_;
  Buffer<CaseState> cases_;
};

}  // namespace mzles
