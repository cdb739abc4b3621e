// Dealiasing by phase shifts (Patterson and Orszag, 1971; Rogallo, 1981). The products are formed
// on about N points an axis, which are shifted by s:
//
//   B_s(u,u) = exp(-i k.s) B(exp(i k.s) u, exp(i k.s) u)
//
// A true term does not depend on s. An alias changes its sign over half a cell, so it cancels from
// one step to the next, and what is left changes its phase from pair to pair.
#pragma once

#include <cmath>
#include <cstdint>

#include "kernels/core/case_state.hpp"
#include "kernels/core/rounding.hpp"
#include "kernels/core/turn.hpp"
#include "kernels/terms/nonlinear_term.hpp"

namespace mzles {

/// The smallest fast grid that holds the band.
inline Extents unpadded_grid(const Band& band) {
  return alias_free_grid(band, Band{}, band);
}

/// exp(i k s) for the modes of each axis of each member: the cosines, and then the sines.
template <class Real>
struct ShiftTable {
  Real* values;
  Band band;

  /// It is a whole number of any SIMD vector.
  MZLES_KERNEL Index row_size() const {
    return 16 * divide_up(larger(larger(band.count_x(), band.count_y()), band.count_z()), 16);
  }
  MZLES_KERNEL Index member_size() const { return 6 * row_size(); }
  MZLES_KERNEL Real* cosines(Index member, Index axis) const {
    return values + member * member_size() + 2 * axis * row_size();
  }
  MZLES_KERNEL Index lowest(Index axis) const {
    return axis == 0 ? -band.x : axis == 1 ? -band.y : 0;
  }

  /// exp(i k.s)
  template <class Mode>
  MZLES_KERNEL Complex<typename Mode::Value> at(const Mode& mode) const {
    const Real* x = cosines(mode.member, 0) + mode.nx + band.x;
    const Real* y = cosines(mode.member, 1) + mode.ny + band.y;
    const Real* z = cosines(mode.member, 2);
    const auto across = rotated(Complex<Real>{*x, x[row_size()]}, *y, y[row_size()]);
    return rotated(Complex<typename Mode::Value>{mode.at_nz(z), mode.at_nz(z + row_size())},
                   across.re, across.im);
  }
};

/// s depends on the seed and the step's number alone, and runs evenly through a cell. It stays
/// through the stages, as the estimate of a step's error needs. But the grid drifts with a mean
/// flow, or its aliases would swing within a step.
template <class Real>
struct DrawShift {
  const CaseState* states;
  Extents points;
  Wavevector<double> drift;  // in periods, for each unit of distance that the mean flow covers
  ShiftTable<Real> table;

  template <class Team>
  MZLES_KERNEL void operator()(Index member, const Team& team) const {
    const CaseState& state = states[member];
    const auto step =
        static_cast<std::uint32_t>(state.clock.step - (state.attempt.is_open ? 1 : 0));
    const std::uint32_t pair = (state.seed << 20U) + state.seed + step / 2;
    unrolled<3>([&](auto axis) {
      const Stride stride = axis == 0   ? Stride::golden_ratio
                            : axis == 1 ? Stride::root_of_two
                                        : Stride::root_of_three;
      const std::uint32_t place = pair * static_cast<std::uint32_t>(stride) + (step << 31U);
      const double periods = drift[axis] * state.mean_velocity[axis] * state.clock.time;
      const double angle =
          2 * std::numbers::pi *
          (place * 0x1p-32 / static_cast<double>(points[axis]) + (periods - std::floor(periods)));
      team.for_each(table.row_size(), [&](Index i) {
        const auto turn =
            turn_minus_one<double>(angle * static_cast<double>(i + table.lowest(axis)));
        table.cosines(member, axis)[i] = Real(1 + turn.re);
        table.cosines(member, axis)[i + table.row_size()] = Real(turn.im);
      });
    });
  }
};

template <class Value, std::size_t Count>
MZLES_KERNEL Coefficients<Value, Count> shifted_by(const Complex<Value>& phase,
                                                   Coefficients<Value, Count> a) {
  for (std::size_t i = 0; i < Count; ++i) {
    a[i] = rotated(a[i], phase.re, phase.im);
  }
  return a;
}

template <class Flow, class Real>
struct LoadAtShift {
  FieldView<Real> u;
  ShiftTable<Real> shift;

  template <class Mode>
  MZLES_KERNEL auto operator()(const Mode& mode) const {
    return shifted_by(shift.at(mode), read<Flow::components>(mode, u));
  }
};

template <class Flow, class Real>
struct StoreFromShift {
  static constexpr int inputs = Flow::fluxes;
  FieldView<Real> b;
  ShiftTable<Real> shift;
  bool adds;

  template <class Mode, class Flux>
  MZLES_KERNEL void operator()(const Mode& mode, const Flux& flux) const {
    const auto term = shifted_by(conjugate(shift.at(mode)), nonlinear_term<Flow, Real>(mode, flux));
    write(mode, b, adds ? read<Flow::components>(mode, b) + term : term);
  }
};

}  // namespace mzles
