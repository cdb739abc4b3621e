// The copies that a rejected step goes back to. Where no step can be rejected, there are none.
#pragma once

#include <deque>
#include <utility>

#include "kernels/core/backup.hpp"

namespace mzles {

template <class Device>
class Backup {
  using Real = typename Device::Real;

 public:
  Backup(Device& device, bool is_needed)
      : device_(&device),
        is_needed_(is_needed),
        states_(device.template buffer<CaseState>(is_needed ? device.members() : 0)) {}

  /// These two come before the device allocates.
  void cover(const Field<Real>& field) {
    if (is_needed_ && field.components > 0) {
      fields_.emplace_back(&field, device_->field(field.components, field.band, field.layers));
    }
  }
  void cover(const Buffer<double>& sums) {
    if (is_needed_) {
      sums_.emplace_back(&sums, device_->template buffer<double>(sums.size()));
    }
  }

  void save(const CaseState* states) const {
    if (is_needed_) {
      device_->for_each_member(CopyState{states, states_.data()});
    }
    for (const auto& [field, copy] : fields_) {
      device_->for_each_layer(copy.band, copy.layers, CopyField<Real>{field->view(), copy.view()});
    }
    for (const auto& [sums, copy] : sums_) {
      device_->for_each_member(
          CopySums{sums->data(), copy.data(), copy.size() / device_->members()});
    }
  }

  /// Takes each member whose attempt is open back to the start of its step.
  void reject(CaseState* states) const {
    for (const auto& [field, copy] : fields_) {
      device_->for_each_layer(copy.band, copy.layers,
                              CopyField<Real>{copy.view(), field->view(), states});
    }
    for (const auto& [sums, copy] : sums_) {
      device_->for_each_member(
          CopySums{copy.data(), sums->data(), copy.size() / device_->members(), states});
    }
    if (is_needed_) {
      device_->for_each_member(RestoreState{states, states_.data()});
    }
  }

 private:
  Device* device_;
  bool is_needed_;
  Buffer<CaseState> states_;
  std::deque<std::pair<const Field<Real>*, Field<Real>>> fields_;
  std::deque<std::pair<const Buffer<double>*, Buffer<double>>> sums_;
};

}  // namespace mzles
