// Linear algebra on a batch's fields and on a number for each member.
#pragma once

#include <optional>

#include "kernels/gradients/algebra.hpp"

namespace mzles {

/// A number for each member, on the device.
struct Numbers {
  Buffer<Sums<1>> buffer;

  operator Factor() const { return {buffer.data(), 0}; }  // NOLINT(google-explicit-constructor)
};

template <class Device>
class FieldAlgebra {
  using Real = typename Device::Real;
  using View = FieldView<Real>;

 public:
  explicit FieldAlgebra(Device& device) : device_(&device), product_(numbers()) {}

  Numbers numbers() const { return {device_->template buffer<Sums<1>>(device_->members())}; }

  /// With no weight, these take all modes of `to`.
  void set(const View& to, const Factor& factor, const View& from,
           const std::optional<Weight>& weight = {}) const {
    if (to.components > 0) {
      device_->for_each_mode(
          to.band, AddMultiple<Real>{to, from, factor, weight.value_or(Weight{to.band}), false});
    }
  }

  void add(const View& to, const Factor& factor, const View& from,
           const std::optional<Weight>& weight = {}) const {
    const Weight own = weight.value_or(Weight{to.band});
    device_->for_each_mode(own.band, AddMultiple<Real>{to, from, factor, own, true});
  }

  void clear(const View& field) const { set(field, 0, {}); }

  void set(const Numbers& to, const Factor& value) const {
    device_->for_each_member(AddNumber{to.buffer.data(), value, false});
  }

  void add(const Numbers& to, const Factor& value) const {
    device_->for_each_member(AddNumber{to.buffer.data(), value, true});
  }

  /// <a, weight b>, which with no weight takes all modes of `a`.
  void set_inner(const Numbers& to, const View& a, const View& b,
                 const std::optional<Weight>& weight = {}) const {
    const Weight own = weight.value_or(Weight{a.band});
    device_->reduce(own.band, WeightedInner<Real>{a, b, own}, to.buffer.data());
  }

  void add_inner(const Numbers& to, const Factor& factor, const View& a, const View& b,
                 const std::optional<Weight>& weight = {}) const {
    set_inner(product_, a, b, weight);
    add(to, factor * product_);
  }

 private:
  Device* device_;
  Numbers product_;
};

}  // namespace mzles
