// A periodic flow that carries a scalar theta, as the last component of its state s = (u, theta):
//
//   B(a,b) = (the flow's own B, -div(a_u b_theta + b_u a_theta) / 2)
//
// B is still symmetric and bilinear, so PLQL and the eddy viscosities carry over, and the scalar
// shares the velocity's transforms. src/flows/box.hpp says what each function is for.
#pragma once

#include <string_view>

#include "kernels/core/field_parts.hpp"
#include "kernels/core/geometry.hpp"

namespace mzles {

template <class Base>
struct Carrying {
  using Velocity = Base;
  static constexpr std::string_view name = Base::name;
  static constexpr bool is_line = false;
  static constexpr bool spans_ranks = Base::spans_ranks;
  static constexpr int velocities = Base::velocities;
  static constexpr int components = velocities + 1;
  static constexpr int fluxes = Base::fluxes + velocities;
  static constexpr int factors = Base::factors + 1 + velocities;
  static constexpr double plql_ceiling = Base::plql_ceiling;
  static constexpr bool cascades_enstrophy = Base::cascades_enstrophy;

  /// Of a velocity, or of a whole state.
  template <class Value, std::size_t Count>
  MZLES_KERNEL static Coefficients<Value, Count> project(const Wavevector<Value>& k,
                                                         const Coefficients<Value, Count>& f) {
    return joined(Base::project(k, slice<0, velocities>(f)),
                  slice<velocities, Count - velocities>(f));
  }

  template <class Value>
  MZLES_KERNEL static std::array<Value, fluxes> flux(const std::array<Value, components>& a,
                                                     const std::array<Value, components>& b) {
    std::array<Value, velocities> carried{};
    for (int i = 0; i < velocities; ++i) {
      carried[i] = a[i] * b[velocities] + b[i] * a[velocities];
    }
    return joined(Base::flux(slice<0, velocities>(a), slice<0, velocities>(b)), carried);
  }

  template <class Value>
  MZLES_KERNEL static Coefficients<Value, components> force(
      const Wavevector<Value>& k, const Coefficients<Value, fluxes>& flux) {
    Complex<Value> divergence{};
    for (int i = 0; i < velocities; ++i) {
      divergence = divergence + k[axis_of(velocities, i)] * flux[Base::fluxes + i];
    }
    return joined(Base::force(k, slice<0, Base::fluxes>(flux)),
                  std::array{times_minus_i(divergence)});
  }

  /// The strain, and then the scalar's gradient. Smagorinsky's flux is -|S| times either.
  template <class Value>
  MZLES_KERNEL static Coefficients<Value, fluxes> strain(const Wavevector<Value>& k,
                                                         const Coefficients<Value, components>& s) {
    return joined(Base::strain(k, slice<0, velocities>(s)), gradient(k, s[velocities]));
  }

  template <class Value>
  MZLES_KERNEL static Value strain_rate_squared(const std::array<Value, fluxes>& strain) {
    return Base::strain_rate_squared(slice<0, Base::fluxes>(strain));
  }

  /// The state, the flow's other factors, and the scalar's gradient.
  template <class Value>
  MZLES_KERNEL static Coefficients<Value, factors> advection_factors(
      const Wavevector<Value>& k, const Coefficients<Value, components>& s) {
    const auto own = Base::advection_factors(k, slice<0, velocities>(s));
    return joined(joined(s, slice<velocities, others>(own)), gradient(k, s[velocities]));
  }

  template <class Value>
  MZLES_KERNEL static std::array<Value, components> advection(
      const std::array<Value, factors>& values) {
    Value carried{};
    for (int i = 0; i < velocities; ++i) {
      carried -= values[i] * values[components + others + i];
    }
    return joined(
        Base::advection(joined(slice<0, velocities>(values), slice<components, others>(values))),
        std::array{carried});
  }

  /// The mean of u . grad theta is round-off, and is dropped.
  template <class Value>
  MZLES_KERNEL static Coefficients<Value, components> acceleration(
      const Wavevector<Value>& k, const Coefficients<Value, components>& advection) {
    return joined(Base::acceleration(k, slice<0, velocities>(advection)),
                  scaled(squared(k) > 0 ? Value{} + 1 : Value{}, slice<velocities, 1>(advection)));
  }

 private:
  static constexpr int others = Base::factors - velocities;

  template <class Value>
  MZLES_KERNEL static Coefficients<Value, velocities> gradient(const Wavevector<Value>& k,
                                                               const Complex<Value>& theta) {
    Coefficients<Value, velocities> slopes{};
    for (int i = 0; i < velocities; ++i) {
      slopes[i] = times_i(k[axis_of(velocities, i)] * theta);
    }
    return slopes;
  }
};

template <class Flow>
struct ScalarFormOf {
  using Type = Carrying<Flow>;
};

template <class Flow>
using WithScalar = typename ScalarFormOf<Flow>::Type;

}  // namespace mzles
