// In single precision, a short step can change a number by less than half its last place, and
// rounding to the nearest would then drop the change at every step. So an offset of up to half a
// place is added first. It runs evenly through its range from step to step, and on average every
// change counts in full. This takes no memory, as a compensated sum would.
#pragma once

#include <bit>
#include <cstdint>
#include <type_traits>

#include "kernels/core/complex.hpp"

namespace mzles {

/// The fractional parts of irrational numbers, in 32 bits. Sums that follow one another in a stage
/// take different ones, as their offsets must be independent.
enum class Stride : std::uint32_t {
  golden_ratio = 0x9e3779b9,
  root_of_two = 0x6a09e667,
  root_of_three = 0xbb67ae85,
};

/// For a number from 1 to 2. `phase` is from 0 to 1, and sets the stages of a step apart.
MZLES_KERNEL float rounding_offset(Index step, double phase, Stride stride = Stride::golden_ratio) {
  const std::uint32_t turn = static_cast<std::uint32_t>(step) * static_cast<std::uint32_t>(stride) +
                             2 * static_cast<std::uint32_t>(phase * 0x1p31);
  return static_cast<float>(static_cast<std::int32_t>(turn)) * 0x1p-55F;
}

template <class Real>
class Rounding {
 public:
  /// To the nearest.
  Rounding() = default;

  MZLES_KERNEL explicit Rounding(float offset) : offset_(offset) {}

  template <class Value>
  MZLES_KERNEL Complex<Value> add(const Complex<Value>& a, const Complex<Value>& change) const {
    if constexpr (std::is_same_v<Real, float>) {
      return {with_offset(a.re, change.re), with_offset(a.im, change.im)};
    } else {
      return a + change;
    }
  }

 private:
  template <class Value>
  MZLES_KERNEL Value with_offset(Value x, Value change) const {
    constexpr std::int32_t sign_and_exponent = ~0x7fffff;
    using Bits = std::conditional_t<std::is_floating_point_v<Value>, std::int32_t, decltype(x < 0)>;
    const auto power_of_two = std::bit_cast<Value>(std::bit_cast<Bits>(x) & sign_and_exponent);
    return change == 0 ? x : x + (change + offset_ * power_of_two);
  }

  float offset_ = 0;
};

}  // namespace mzles
