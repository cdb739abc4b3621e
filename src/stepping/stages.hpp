// What the steppers of all flows share: the stepped fields, the clocks, and the control of a stage.
#pragma once

#include "kernels/core/new_members.hpp"
#include "src/closures/right_hand_side.hpp"
#include "src/stepping/schemes.hpp"

namespace mzles {

template <class Device>
class Stages {
  using Real = typename Device::Real;

 public:
  Stages(const RightHandSide<Device>& terms, int velocities, const Scheme& scheme)
      : terms_(&terms),
        velocities_(velocities),
        scheme_(scheme),
        u_(like_b(1)),
        q_(like_b(1)),
        samples_(like_b(scheme.depth)),
        states_(terms.device().template buffer<CaseState>(terms.device().members())) {}

  const RightHandSide<Device>& terms() const { return *terms_; }
  const Field<Real>& state() const { return u_; }
  const Field<Real>& samples() const { return samples_; }
  const Buffer<CaseState>& states() const { return states_; }

  /// The second register of a Runge-Kutta step.
  FieldView<Real> q() const { return q_.view(); }

  StageFields<Real> fields() const { return fields(*terms_); }

  /// For a stage that takes other terms than the case's own.
  StageFields<Real> fields(const RightHandSide<Device>& terms) const {
    return {states_.data(),   velocities_,      u_.view(),
            terms.b().view(), terms.w().view(), samples_.view()};
  }

  void clear_new_members() const {
    for (const Field<Real>* field : {&u_, &q_, &samples_}) {
      clear_new_members(*field);
    }
  }

  void clear_new_members(const Field<Real>& field) const {
    terms_->device().for_each_layer(field.band, field.layers,
                                    ClearNewMembers<Real>{states_.data(), field.view()});
  }

  /// Follows the evaluation of the terms.
  StageControl control(const RightHandSide<Device>& terms, bool is_multistep, bool is_first,
                       double end) const {
    return {states_.data(),
            terms.rates().data(),
            terms.strengths().data(),
            stability_of(scheme_),
            scheme_.depth,
            is_multistep,
            is_first,
            end};
  }

 private:
  Field<Real> like_b(int copies) const {
    const Field<Real>& b = terms_->b();
    return terms_->device().field(copies * b.components, b.band, b.layers);
  }

  const RightHandSide<Device>* terms_;
  int velocities_;
  Scheme scheme_;
  Field<Real> u_;
  Field<Real> q_;
  Field<Real> samples_;
  Buffer<CaseState> states_;
};

}  // namespace mzles
