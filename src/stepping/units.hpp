// The units that a device works in. Closures sum up to the sixth power of the velocity, which
// leaves the range of single precision long before the field does. The units are powers of two, so
// converting changes no digit, and they are 1 for a case whose scales are near that.
#pragma once

#include <cmath>

#include "kernels/core/linear_operator.hpp"
#include "kernels/core/spectrum.hpp"
#include "src/case/dimension.hpp"

namespace mzles {

struct Units {
  double length = 1;
  double speed = 1;

  /// The nearest power of 256.
  static double near(double scale) {
    return std::isnormal(scale) ? std::exp2(8 * std::round(std::log2(scale) / 8)) : 1;
  }

  /// A channel's is its half-height.
  static double length_of(const Geometry& geometry) {
    return geometry.has_walls() ? 1 : near(1 / geometry.shell_width());
  }

  bool are_the_cases() const { return length == 1 && speed == 1; }
  Units inverse() const { return {1 / length, 1 / speed}; }

  /// A number in these units, times this, is in the case's.
  double of(const Dimension& dimension) const {
    return std::ldexp(1.0, std::ilogb(speed) * (dimension.speed - dimension.time) +
                               std::ilogb(length) * dimension.time);
  }

  LinearOperator convert(const LinearOperator& linear) const {
    return {linear.diffusivity * of({2, 1}), linear.hyperdiffusivity * of({4, 3})};
  }

  Friction convert(const Friction& friction) const {
    const double rate = of({.time = -1});
    return {friction.drag * rate, friction.top_rate * rate, friction.area * length * length,
            friction.order};
  }

  Geometry applied_to(Geometry geometry) const {
    for (double& spacing : geometry.spacing) {
      spacing *= length;
    }
    return geometry;
  }
};

/// Multiplies so many components, from the first on.
inline void rescale(Spectrum& field, double factor, int first, int count) {
  for (Index i = first * field.component_size(); i < (first + count) * field.component_size();
       ++i) {
    field.values()[i] = factor * field.values()[i];
  }
}

inline Spectrum rescaled(Spectrum field, double factor) {
  rescale(field, factor, 0, field.components());
  return field;
}

}  // namespace mzles
