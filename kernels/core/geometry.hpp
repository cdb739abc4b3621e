// Which modes exist, and their wavenumbers.
//
// Fields are real, so only modes with nz >= 0 are stored. A one-dimensional flow lies along z.
// Between walls, y has no Fourier modes: a field has layers instead, which are its Chebyshev
// coefficients or its values on planes of constant y.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "kernels/core/rank_share.hpp"

namespace mzles {

using Extents = std::array<Index, 3>;

/// The modes with |nx| <= x, |ny| <= y and |nz| <= z. Every sharp filter is a band.
struct Band {
  Index x = 0;
  Index y = 0;
  Index z = 0;

  bool operator==(const Band&) const = default;

  MZLES_KERNEL Index count_x() const { return 2 * x + 1; }
  MZLES_KERNEL Index count_y() const { return 2 * y + 1; }
  MZLES_KERNEL Index count_z() const { return z + 1; }
  MZLES_KERNEL Index count() const { return count_x() * count_y() * count_z(); }
  MZLES_KERNEL bool is_line() const { return x == 0 && y == 0; }

  MZLES_KERNEL bool contains(Index nx, Index ny, Index nz) const {
    return -x <= nx && nx <= x && -y <= ny && ny <= y && nz <= z;
  }

  /// The modes |n| < N / (2 ratio) of an axis with N modes.
  static Band of(const Extents& modes, double ratio = 1) {
    const auto highest = [ratio](Index count) {
      const double limit = static_cast<double>(count) / (2 * ratio);
      return std::max<Index>(0, static_cast<Index>(std::ceil(limit - 1e-9)) - 1);
    };
    return {highest(modes[0]), highest(modes[1]), highest(modes[2])};
  }
};

/// The band that a product of two fields reaches.
inline Band operator+(const Band& a, const Band& b) {
  return {a.x + b.x, a.y + b.y, a.z + b.z};
}

/// Where mode n sits in a transform of `points` points.
MZLES_KERNEL Index wrapped(Index n, Index points) {
  return n < 0 ? n + points : n;
}

/// The mode that sits at `slot` in a transform of `points` points.
MZLES_KERNEL Index unwrapped(Index slot, Index points) {
  return 2 * slot > points ? slot - points : slot;
}

/// Calls visit(nx, ny, nz) for each stored mode of the band, on the host.
template <class Visit>
void for_each_index(const Band& band, const Visit& visit) {
  for (Index nx = -band.x; nx <= band.x; ++nx) {
    for (Index ny = -band.y; ny <= band.y; ++ny) {
      for (Index nz = 0; nz <= band.z; ++nz) {
        visit(nx, ny, nz);
      }
    }
  }
}

template <class Value>
using Wavevector = std::array<Value, 3>;

template <class Value>
MZLES_KERNEL Value squared(const Wavevector<Value>& k) {
  return k[0] * k[0] + k[1] * k[1] + k[2] * k[2];
}

/// The axis here of a flow's own axis or component. A line lies along z, and a plane along x and z,
/// as the transforms are fastest so.
MZLES_KERNEL constexpr int axis_of(int axes, int own) {
  return axes == 2 ? 2 * own : 3 - axes + own;
}

struct Geometry {
  Extents modes{1, 1, 1};
  /// 2 pi / L on each axis; 0 on an axis that the flow lacks.
  Wavevector<double> spacing{};
  /// The Chebyshev modes between walls, or 1 where there are no walls.
  Index layers = 1;
  /// This process's part of every field.
  RankShare share = {};

  bool has_walls() const { return layers > 1; }

  /// Of the grid that files hold.
  Extents points() const { return {modes[0], modes[1] * layers, modes[2]}; }

  Band resolved() const { return Band::of(modes); }

  Wavevector<double> wavevector(Index nx, Index ny, Index nz) const {
    return {spacing[0] * static_cast<double>(nx), spacing[1] * static_cast<double>(ny),
            spacing[2] * static_cast<double>(nz)};
  }

  Wavevector<double> corner() const {
    const Band band = resolved();
    return wavevector(band.x, band.y, band.z);
  }

  /// pi / dx on each axis, with dx = L / N.
  template <class Real>
  Wavevector<Real> cutoff() const {
    const auto twice = wavevector(modes[0], modes[1], modes[2]);
    return {Real(twice[0] / 2), Real(twice[1] / 2), Real(twice[2] / 2)};
  }

  /// Delta: the geometric mean of L / N over the axes along which the flow can vary.
  double grid_width() const {
    double volume = 1;
    double axes = 0;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      if (modes[axis] > 2) {
        volume *= std::numbers::pi / cutoff<double>()[axis];
        axes += 1;
      }
    }
    return std::pow(volume, 1 / axes);
  }

  /// The same domain with at most `count` modes an axis.
  Geometry coarsened(Index count) const {
    return {{std::min(modes[0], count), std::min(modes[1], count), std::min(modes[2], count)},
            spacing,
            layers,
            share};
  }

  /// The smallest band that holds all resolved modes with |k| <= radius.
  Band band_within(double radius) const {
    const auto highest = [radius](Index resolved, double step) {
      return step * static_cast<double>(resolved) <= radius ? resolved
                                                            : static_cast<Index>(radius / step);
    };
    const Band all = resolved();
    return {highest(all.x, spacing[0]), highest(all.y, spacing[1]), highest(all.z, spacing[2])};
  }

  double shell_width() const { return std::max({spacing[0], spacing[1], spacing[2]}); }

  /// A mode on the boundary of two shells goes to the outer one, whatever the round-off.
  Index shell(const Wavevector<double>& k) const {
    return static_cast<Index>(std::sqrt(squared(k)) / shell_width() + 0.5 + 1e-9);
  }

  Index shell_count() const { return shell(corner()) + 1; }
};

}  // namespace mzles
