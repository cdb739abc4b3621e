// Many fields or buffers of one size, in one block of memory. On their own, each would be rounded
// up to whole pages, which no plan sees, and a tape of small ones would miss in the TLB.
#pragma once

#include <vector>

#include "kernels/core/storage.hpp"

namespace mzles {

/// One of `count` equal parts of a buffer.
template <class T>
struct BufferPart {
  Buffer<T> whole;
  Index number = 0;
  Index count = 1;

  T* data() const {
    return number > 0 ? whole.data() + whole.size() / count * number : whole.data();
  }
};

/// Likewise of a field that was planned with `count` times the components.
template <class Real>
struct FieldSlot {
  Field<Real> whole;
  Index number = 0;
  Index count = 1;

  int components() const { return static_cast<int>(whole.components / count); }

  FieldView<Real> view() const {
    return {BufferPart<Real>{whole.buffer, number, count}.data(), whole.band, components(),
            whole.layers, whole.rows};
  }
};

template <class Device>
std::vector<FieldSlot<typename Device::Real>> field_pool(Device& device, Index count,
                                                         int components, const Band& band) {
  const auto whole = device.field(static_cast<int>(count * components), band);
  std::vector<FieldSlot<typename Device::Real>> slots(count);
  for (Index number = 0; number < count; ++number) {
    slots[number] = {whole, number, count};
  }
  return slots;
}

}  // namespace mzles
