// The velocity and the forces of a channel, on the dealiased planes of constant y.
//
// Derivatives in x and z are taken on the planes, and those in y on the Chebyshev series. So the
// velocity comes with du/dy and dw/dy, and a force leaves as A + dB/dy, with B in x and z alone.
#pragma once

#include <array>

#include "kernels/core/chebyshev.hpp"
#include "kernels/core/convolve.hpp"

namespace mzles {

/// u, v, w, du/dy and dw/dy; or A and B.
inline constexpr int plane_components = 5;
/// Any scalar follows those: theta and d(theta)/dy, or its own A and B. In a series it follows u.
inline constexpr int scalar_on_planes = plane_components;
inline constexpr int scalar_in_series = 3;

template <class Value>
using PlaneVector = Coefficients<Value, plane_components>;

/// Of a field that also has their slopes, and where it has each of them. v has no slope.
template <class Real>
MZLES_KERNEL int series_components(const FieldView<Real>& with_slopes) {
  return with_slopes.components > plane_components ? 4 : 3;
}

MZLES_KERNEL int place_of_value(int component) {
  return component == scalar_in_series ? scalar_on_planes : component;
}

MZLES_KERNEL int place_of_slope(int component) {
  return component == scalar_in_series ? scalar_on_planes + 1 : 3 + component / 2;
}

template <class Real>
struct CopyWithSlopes {
  FieldView<Real> u;
  FieldView<Real> series;

  template <class Mode, class Team>
  MZLES_KERNEL void operator()(const Mode& mode, const Team& team) const {
    for (int i = 0; i < series_components(series); ++i) {
      const auto from = mode.column(u, i);
      const auto to = mode.column(series, place_of_value(i));
      team.for_each(u.layers, [&](Index n) { to[n] = from[n]; });
      const auto slope = mode.column(series, place_of_slope(i));
      for (Index parity = 0; parity < 2 && i != 1; ++parity) {
        differentiate<Real>(
            from, u.layers, parity, [&](Index n, const auto& value) { slope[n] = value; }, team);
      }
    }
  }
};

/// force = A + dB/dy
template <class Real>
struct AddSlopes {
  FieldView<Real> series;
  FieldView<Real> force;

  template <class Mode, class Team>
  MZLES_KERNEL void operator()(const Mode& mode, const Team& team) const {
    for (int i = 0; i < series_components(series); ++i) {
      const auto from = mode.column(series, place_of_value(i));
      const auto to = mode.column(force, i);
      if (i == 1) {
        team.for_each(force.layers, [&](Index n) { to[n] = from[n]; });
      }
      for (Index parity = 0; parity < 2 && i != 1; ++parity) {
        differentiate<Real>(
            mode.column(series, place_of_slope(i)), force.layers, parity,
            [&](Index n, const auto& slope) { to[n] = from[n] + slope; }, team);
      }
    }
  }
};

/// du_i/dx_j at [3 i + j]. Continuity gives dv/dy.
template <class Value>
MZLES_KERNEL Coefficients<Value, 9> gradient_of(const Wavevector<Value>& k,
                                                const PlaneVector<Value>& velocity) {
  const auto& [u, v, w, u_y, w_y] = velocity;
  return {times_i(k[0] * u),
          u_y,
          times_i(k[2] * u),
          times_i(k[0] * v),
          times_minus_i(k[0] * u + k[2] * w),
          times_i(k[2] * v),
          times_i(k[0] * w),
          w_y,
          times_i(k[2] * w)};
}

/// -div(flux), from its entries xx - yy, zz - yy, xz, xy and zy. What is dropped is a gradient.
template <class Value>
MZLES_KERNEL PlaneVector<Value> force_of(const Wavevector<Value>& k,
                                         const Coefficients<Value, 5>& flux) {
  const auto& [xx, zz, xz, xy, zy] = flux;
  return {times_minus_i(k[0] * xx + k[2] * xz), times_minus_i(k[0] * xy + k[2] * zy),
          times_minus_i(k[0] * xz + k[2] * zz), Complex<Value>{} - xy, Complex<Value>{} - zy};
}

/// The same for a scalar, from the entries x, z and y of its flux.
template <class Value>
MZLES_KERNEL Coefficients<Value, 2> scalar_force_of(const Wavevector<Value>& k,
                                                    const Coefficients<Value, 3>& flux) {
  return {times_minus_i(k[0] * flux[0] + k[2] * flux[1]), Complex<Value>{} - flux[2]};
}

/// Its gradient in that order, from theta and its slope.
template <class Value>
MZLES_KERNEL Coefficients<Value, 3> scalar_gradient_of(const Wavevector<Value>& k,
                                                       const Coefficients<Value, 2>& theta) {
  return {times_i(k[0] * theta[0]), times_i(k[2] * theta[0]), theta[1]};
}

/// A plane's share of <u, A + dB/dy>, by parts.
template <class Value>
MZLES_KERNEL Value work_of(const PlaneVector<Value>& u, const PlaneVector<Value>& force) {
  return inner(u[0], force[0]) + inner(u[1], force[1]) + inner(u[2], force[2]) -
         inner(u[3], force[3]) - inner(u[4], force[4]);
}

/// The sum of weight(n) times coefficient n of the mean streamwise flow, over even n.
template <class Mode, class Team, class Real, class Weight>
MZLES_KERNEL double over_mean_flow(const Mode& mode, const Team& team, const FieldView<Real>& u,
                                   const Weight& weight) {
  return sum_of(team, divide_up(u.layers, 2),
                [&](Index j) { return weight(2 * j) * mode.mean(u, 0, 2 * j); });
}

template <class Mode, class Team, class Real>
MZLES_KERNEL double bulk_velocity(const Mode& mode, const Team& team, const FieldView<Real>& u) {
  return over_mean_flow(mode, team, u, [](Index n) { return chebyshev_mean(n); });
}

/// The slope of a component's mean is shear + inward at the lower wall, and shear - inward at the
/// upper one.
struct WallSlopes {
  double inward = 0;
  double shear = 0;

  /// The mean of its size at the two.
  MZLES_KERNEL double size() const { return larger(absolute(inward), absolute(shear)); }
};

template <class Mode, class Team, class Real>
MZLES_KERNEL WallSlopes wall_slopes(const Mode& mode, const Team& team, const FieldView<Real>& u,
                                    int component = 0) {
  const Sums<2> sums = sum_of(team, divide_up(u.layers, 2), [&](Index j) {
    const Index odd = 2 * j + 1;
    return Sums<2>{
        chebyshev_wall_slope(2 * j) * mode.mean(u, component, 2 * j),
        odd < u.layers ? static_cast<double>(odd * odd) * mode.mean(u, component, odd) : 0};
  });
  return {sums[0], sums[1]};
}

/// Turns sums over each plane into means over the volume.
struct PlaneMeans {
  const Plane* planes;
  Index count;

  template <std::size_t Count, class Team>
  MZLES_KERNEL Sums<Count> of(const Sums<Count>* sums, Index member, const Team& team) const {
    return sum_of(team, count, [&](Index j) {
      Sums<Count> share = sums[member * count + j];
      for (std::size_t i = 0; i < Count; ++i) {
        share[i] *= planes[j].weight;
      }
      return share;
    });
  }
};

/// lambda = sum_i |u_i| pi / dx_i with the local dy, for a product that starts with the velocity.
template <class Real>
struct LocalRate {
  const Plane* planes;
  Wavevector<Real> cutoff;

  MZLES_KERNEL LocalRate on_layer(Index layer) const {
    return {planes, {cutoff[0], Real(std::numbers::pi / planes[layer].spacing), cutoff[2]}};
  }

  template <class Value, std::size_t Count>
  MZLES_KERNEL Value operator()(const std::array<Value, Count>& values) const {
    return cutoff[0] * absolute(values[0]) + cutoff[1] * absolute(values[1]) +
           cutoff[2] * absolute(values[2]);
  }
};

/// A product, with the local rate as its peak.
template <class Product, class Real>
struct WithLocalRate : Product {
  LocalRate<Real> peak;

  MZLES_KERNEL WithLocalRate on_layer(Index layer) const { return {{}, peak.on_layer(layer)}; }
};

}  // namespace mzles
