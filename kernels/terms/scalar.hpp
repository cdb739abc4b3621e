// The linear terms that tie a scalar to the velocity, and what they need of a step.
#pragma once

#include "kernels/core/case_state.hpp"
#include "kernels/core/field_parts.hpp"
#include "kernels/core/storage.hpp"
#include "kernels/core/totals.hpp"

namespace mzles {

/// beta theta
template <int Velocities, class Real, class Value>
MZLES_KERNEL Coefficients<Value, Velocities> buoyancy_of(const ScalarTerms& terms,
                                                         const Complex<Value>& theta) {
  Coefficients<Value, Velocities> force{};
  for (int i = 0; i < Velocities; ++i) {
    force[i] = Real(terms.buoyancy[i]) * theta;
  }
  return force;
}

/// q - G . u, where `uniform` is this mode of a field that is 1 everywhere.
template <class Real, class Value, std::size_t Velocities>
MZLES_KERNEL Complex<Value> scalar_gain(const ScalarTerms& terms,
                                        const Coefficients<Value, Velocities>& u, Value uniform) {
  Complex<Value> gain{Real(terms.source) * uniform, Value{}};
  for (std::size_t i = 0; i < Velocities; ++i) {
    gain = gain - Real(terms.gradient[i]) * u[i];
  }
  return gain;
}

/// Where each quantity is among the sums that measure a scalar.
namespace scalar_sum {
inline constexpr std::size_t square = 0;    // |theta|^2
inline constexpr std::size_t gradient = 1;  // |grad theta|^2
inline constexpr std::size_t transfer = 2;  // <theta,b>
inline constexpr std::size_t subgrid = 3;   // <theta,c w>
inline constexpr std::size_t gain = 4;      // <theta,q - G . u>
inline constexpr std::size_t buoyancy = 5;  // <u,beta theta>
}  // namespace scalar_sum

/// Their terms at a mode. `slope` is d(theta)/dy on a plane between walls, and otherwise 0.
template <class Real, class Mode, class Value, std::size_t Velocities>
MZLES_KERNEL std::array<Value, 6> scalar_sums(const Mode& mode, const ScalarTerms& terms,
                                              const Coefficients<Value, Velocities>& u,
                                              const Complex<Value>& theta,
                                              const Complex<Value>& slope, const Complex<Value>& b,
                                              const Complex<Value>& subgrid) {
  return {inner(theta, theta),
          squared(mode.k) * inner(theta, theta) + inner(slope, slope),
          inner(theta, b),
          inner(theta, subgrid),
          inner(theta, scalar_gain<Real>(terms, u, mode.inside(Band{}))),
          inner(u, buoyancy_of<Velocities, Real>(terms, theta))};
}

/// About |grad theta|^2. Between walls, T_n counts as a wave with ky = n.
template <class Real>
struct ScalarSlope {
  FieldView<Real> u;
  int component;

  template <class Mode>
  MZLES_KERNEL auto operator()(Mode mode) const {
    typename Mode::Value sum{};
    for (; mode.layer < u.layers; ++mode.layer) {
      const auto theta = mode.read(u, component);
      sum += (squared(mode.k) + Real(mode.layer * mode.layer)) * inner(theta, theta);
    }
    return std::array{sum};
  }
};

/// The adaptive step must follow how buoyancy sets a flow at rest in motion.
struct RaiseRateByBuoyancy {
  const CaseState* states;
  const Sums<1>* slopes;
  double* rates;

  MZLES_KERNEL void operator()(Index member) const {
    const double buoyancy = ScalarTerms::size_of(states[member].scalar_terms.buoyancy);
    rates[member] =
        peak_with(rates[member], 10 * std::sqrt(buoyancy * std::sqrt(slopes[member][0])));
  }
};

/// Round-off leaves a part of a field that is not real on the grid. Advection does not see it, so
/// under an unstable gradient it would grow without bound. In the plane nz = 0, this sets one half
/// of the modes to the conjugates of the other.
template <class Real>
struct KeepReal {
  const CaseState* states;
  FieldView<Real> u;

  template <class Mode>
  MZLES_KERNEL void operator()(const Mode& mode) const {
    if (states[mode.member].attempt.is_active && (mode.nx < 0 || (mode.nx == 0 && mode.ny < 0))) {
      for (int i = 0; i < u.components; ++i) {
        mode.write(u, i, mode.read_mirrored(u, i));
      }
    }
  }
};

}  // namespace mzles
