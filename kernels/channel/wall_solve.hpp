// Chebyshev-Galerkin solves between the walls, in O(N) operations.
//
// An equation of order 2 has u = 0 at the walls, and one of order 4 has du/dy = 0 too. The bases of
// Shen (1995) meet these conditions. Galerkin's method asks that the residual's first N - order
// coefficients vanish in the ultraspherical basis C^(order/2). Written in C^(order) instead, these
// equations are banded and well conditioned (Olver and Townsend, 2013), and even and odd modes
// do not mix.
#pragma once

#include <array>
#include <vector>

#include "kernels/core/storage.hpp"

namespace mzles {

/// The operator a + b D^2 + c D^4.
template <class Value>
using WallOperator = std::array<Value, 3>;

/// Equation m. The entries are what 1, D^2 and D^4 make of each polynomial there.
template <class Real, int Order>
struct WallRow {
  static constexpr int below = Order / 2;

  std::array<WallOperator<Real>, Order + 1> on_series;         // T_m, T_m+2, ...
  std::array<Real, Order> slope;                               // D, on T_m+1, T_m+3, ...
  std::array<WallOperator<Real>, below + 1 + Order> on_basis;  // phi_m-Order, ... phi_m+2 Order
  std::array<Real, below> basis;  // phi_m = T_m + basis[0] T_m+2 + basis[1] T_m+4
};

/// For series of `modes` coefficients.
template <class Real, int Order>
std::vector<WallRow<Real, Order>> wall_rows(Index modes);

template <class Value, class Real>
MZLES_KERNEL Value combined(const WallOperator<Value>& factors, const WallOperator<Real>& entry) {
  return factors[0] * entry[0] + factors[1] * entry[1] + factors[2] * entry[2];
}

template <class Real, int Order>
struct WallEquations {
  static constexpr int below = Order / 2;

  const WallRow<Real, Order>* rows;
  Index modes;

  /// Equation m of the operator applied to series(n).
  template <class Value, class Series>
  MZLES_KERNEL Complex<Value> apply(Index m, const WallOperator<Value>& factors,
                                    const Series& series) const {
    Complex<Value> sum{};
    for (Index j = 0; j <= Order; ++j) {
      if (m + 2 * j < modes) {
        sum = sum + combined(factors, rows[m].on_series[j]) * series(m + 2 * j);
      }
    }
    return sum;
  }

  /// Equation m of the derivative of series(n).
  template <class Series>
  MZLES_KERNEL auto slope(Index m, const Series& series) const {
    decltype(series(m)) sum{};
    for (Index j = 0; j < Order; ++j) {
      if (m + 2 * j + 1 < modes) {
        sum = sum + rows[m].slope[j] * series(m + 2 * j + 1);
      }
    }
    return sum;
  }

  MZLES_KERNEL Index count() const { return modes - Order; }

  /// `solution` comes with what each equation m of the operator is to equal. Those of one parity
  /// are replaced by its coefficients. This is a recurrence, and so the work of one thread.
  template <class Value>
  MZLES_KERNEL void solve(Index parity, const WallOperator<Value>& factors,
                          const Column<Complex<Value>>& solution,
                          const Column<Complex<Value>>& spare) const {
    eliminate(parity, factors, solution, spare);
    std::array<Complex<Value>, below> earlier{};
    for (Index m = parity; m < modes; m += 2) {
      Complex<Value> own{};
      if (m < count()) {
        own = solution[m] + spare[m].re * earlier[0];
        if constexpr (below == 2) {
          own = own + spare[m].im * earlier[1];
        }
      }
      Complex<Value> coefficient = own;
      for (int q = 0; q < below; ++q) {
        const Index origin = m - Index{2} * (q + 1);
        if (origin >= 0 && origin < count()) {
          coefficient = coefficient + rows[origin].basis[q] * earlier[q];
        }
      }
      solution[m] = coefficient;
      earlier[below - 1] = earlier[0];
      earlier[0] = own;
    }
  }

 private:
  /// An unknown, in terms of the `below` before it.
  template <class Value>
  struct Relation {
    Complex<Value> constant;
    std::array<Value, 2> gains;
  };

  /// From the last equation up. In this direction it needs no pivots.
  template <class Value>
  MZLES_KERNEL void eliminate(Index parity, const WallOperator<Value>& factors,
                              const Column<Complex<Value>>& constants,
                              const Column<Complex<Value>>& gains) const {
    std::array<Relation<Value>, Order> later{};
    const Index last = count() - 1;
    for (Index m = last - (last + parity) % 2; m >= 0; m -= 2) {
      std::array<Value, below + 1 + Order> entries{};
      for (int j = 0; j <= below + Order; ++j) {
        entries[j] = combined(factors, rows[m].on_basis[j]);
      }
      Complex<Value> rest = get(constants[m]);
      for (int j = Order - 1; j >= 0; --j) {
        rest = rest - entries[below + 1 + j] * later[j].constant;
        for (int q = 0; q < below; ++q) {
          entries[below + j - q] += entries[below + 1 + j] * later[j].gains[q];
        }
      }
      for (int j = Order - 1; j > 0; --j) {
        later[j] = later[j - 1];
      }
      const Value inverse = 1 / entries[below];
      later[0].constant = inverse * rest;
      for (int q = 0; q < below; ++q) {
        later[0].gains[q] = -inverse * entries[below - 1 - q];
      }
      constants[m] = later[0].constant;
      gains[m] = {later[0].gains[0], later[0].gains[1]};
    }
  }
};

/// The equations of one order, on a device.
template <class Real, int Order>
class WallTable {
 public:
  WallTable(BatchContext& device, Index modes)
      : rows_(device.table(wall_rows<Real, Order>(modes))), modes_(modes) {}

  WallEquations<Real, Order> view() const { return {rows_.data(), modes_}; }

 private:
  Buffer<WallRow<Real, Order>> rows_;
  Index modes_;
};

}  // namespace mzles
