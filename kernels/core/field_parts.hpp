// A flow's components are those of its velocity, and then that of any scalar. Each of these two
// fields has its own closure coefficient, and so its own sums.
#pragma once

#include <array>

#include "kernels/core/complex.hpp"

namespace mzles {

/// A part may be empty, and nvcc warns of i < 0.
template <std::size_t First, std::size_t Count, class Value, std::size_t Size>
MZLES_KERNEL std::array<Value, Count> slice(const std::array<Value, Size>& values) {
  std::array<Value, Count> part{};
  for (std::size_t i = 0; i != Count; ++i) {
    part[i] = values[First + i];
  }
  return part;
}

template <class Entry, std::size_t First, std::size_t Second>
MZLES_KERNEL std::array<Entry, First + Second> joined(const std::array<Entry, First>& a,
                                                      const std::array<Entry, Second>& b) {
  std::array<Entry, First + Second> both{};
  for (std::size_t i = 0; i < First; ++i) {
    both[i] = a[i];
  }
  for (std::size_t i = 0; i != Second; ++i) {
    both[First + i] = b[i];
  }
  return both;
}

template <class Flow>
inline constexpr bool has_scalar = Flow::components > Flow::velocities;

template <class Flow>
inline constexpr int field_count = has_scalar<Flow> ? 2 : 1;

/// The components of the velocity (0) or of the scalar (1).
template <int Velocities, int Field>
struct FieldPart {
  static constexpr int field = Field;
  static constexpr int first = Field == 0 ? 0 : Velocities;
  static constexpr int count = Field == 0 ? Velocities : 1;

  template <class Entry, std::size_t Size>
  MZLES_KERNEL static std::array<Entry, count> of(const std::array<Entry, Size>& all) {
    return slice<first, count>(all);
  }
};

template <class Flow, int Field>
using PartOf = FieldPart<Flow::velocities, Field>;

/// Calls use(PartOf) for each field.
template <class Flow, class Use>
void for_each_part(const Use& use) {
  use(PartOf<Flow, 0>{});
  if constexpr (has_scalar<Flow>) {
    use(PartOf<Flow, 1>{});
  }
}

}  // namespace mzles
