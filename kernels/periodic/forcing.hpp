// The functors of the forces that stir a periodic flow. u_f is u within their band.
//
//   power       f = P u_f / |u_f|^2
//   linear      f = A u_f, where the band is all but the mean (Lundgren, 2003)
//   kolmogorov  f = A sin(k_f y) along x
//   random      white in time, with the mean power P: see random_kick.hpp
#pragma once

#include "kernels/core/case_state.hpp"
#include "kernels/periodic/stray_parts.hpp"

namespace mzles {

/// In the order of the choices of forcing.type.
enum class ForcingKind : std::uint8_t { power, linear, kolmogorov, random, none };

/// What a batch shares of its forcing.
struct Stirring {
  ForcingKind kind = ForcingKind::none;
  double lowest = 0;
  double highest = 0;  // of |k|; 0 for no limit
  int first = 0;       // of the term's numbers, which are P or A, and then any seed

  /// A mode on the edge is forced, whatever the round-off.
  static constexpr double margin = 1e-6;

  /// 1 for the modes 0 < |k| that lie from `lowest` to `highest`, and otherwise 0.
  template <class Real, class Value>
  MZLES_KERNEL Value inside(Value k2) const {
    const Value within = k2 > Real(lowest * lowest * (1 - margin)) ? Value{} + 1 : Value{};
    return highest == 0 ? within : k2 <= Real(highest * highest * (1 + margin)) ? within : Value{};
  }

  Band band(const Geometry& geometry) const {
    return highest == 0 ? geometry.resolved() : geometry.band_within(highest * (1 + margin));
  }

  /// With their conjugates.
  Index count(const Geometry& geometry) const {
    Index modes = 0;
    for_each_index(band(geometry), [&](Index nx, Index ny, Index nz) {
      if (inside<double>(squared(geometry.wavevector(nx, ny, nz))) > 0) {
        modes += nz == 0 ? 1 : 2;
      }
    });
    return modes;
  }

  MZLES_KERNEL double strength(const CaseState& state) const { return state.term_numbers[first]; }

  /// The force is then scaled to its power.
  MZLES_KERNEL bool has_given_power() const {
    return kind == ForcingKind::power || kind == ForcingKind::random;
  }
};

/// f over its factor: sin(k_f y) along x, or else u_f without the stray parts, which the forcing
/// would make grow without bound.
template <class Flow, class Real>
struct ForceShape {
  FieldView<Real> u;
  Stirring stirring;

  template <class Mode>
  MZLES_KERNEL auto operator()(const Mode& mode) const {
    using Value = typename Mode::Value;
    const auto inside = stirring.inside<Real>(squared(mode.k));
    if constexpr (Flow::velocities > 1) {
      if (stirring.kind == ForcingKind::kolmogorov) {
        constexpr int y = axis_of(Flow::velocities, 1);
        const Value across = mode.k[0] * mode.k[0] + mode.k[3 - y] * mode.k[3 - y];
        const Value half = across == 0 ? inside / 2 : Value{};
        return Coefficients<Value, Flow::velocities>{{{Value{}, mode.k[y] > 0 ? -half : half}}};
      }
    }
    return scaled(inside, read_proper<Flow>(mode, u));
  }

  /// A mode's part of the power; where the power is given, in proportion to it.
  template <class Mode>
  MZLES_KERNEL auto power(const Mode& mode, const CaseState& state) const {
    if (stirring.kind == ForcingKind::random) {
      return stirring.inside<Real>(squared(mode.k));
    }
    const double factor = stirring.kind == ForcingKind::power  ? 1
                          : stirring.kind == ForcingKind::none ? 0
                                                               : stirring.strength(state);
    return Real(factor) * inner(read<Flow::velocities>(mode, u), (*this)(mode));
  }
};

template <class Shape>
struct ForcedSquare {
  Shape shape;

  template <class Mode>
  MZLES_KERNEL auto operator()(const Mode& mode) const {
    const auto forced = shape(mode);
    return std::array{inner(forced, forced)};
  }
};

/// Finds the factor. At a constant power it is a growth rate, which the adaptive step must resolve.
struct SetForcingFactor {
  const CaseState* states;
  Stirring stirring;
  const Sums<1>* squares;
  double* factors;
  double* rates;

  MZLES_KERNEL void operator()(Index member) const {
    factors[member] = stirring.strength(states[member]);
    if (stirring.kind == ForcingKind::power) {
      const double square = squares[member][0];
      factors[member] = square > 0 ? factors[member] / square : 0;
      rates[member] = peak_with(rates[member], 10 * factors[member]);
    }
  }
};

template <class Flow, class Real>
struct AddForce {
  ForceShape<Flow, Real> shape;
  const double* factors;
  FieldView<Real> b;

  template <class Mode>
  MZLES_KERNEL void operator()(const Mode& mode) const {
    write(mode, b,
          read<Flow::velocities>(mode, b) + scaled(Real(factors[mode.member]), shape(mode)));
  }
};

}  // namespace mzles
