#include "kernels/channel/wall_solve.hpp"

namespace mzles {
namespace {

class UltrasphericalEquations {
 public:
  UltrasphericalEquations(int order, Index modes) : order_(order), modes_(modes) {}

  /// What a derivative of T_n adds to equation m.
  double on_series(Index m, int derivative, Index n) const {
    return derivative <= order_ && n < modes_ ? coefficient(order_, m, derivative, n) : 0;
  }

  /// The same for phi_k.
  double on_basis(Index m, int derivative, Index k) const {
    double sum = 0;
    for (Index q = 0; q <= order_ / 2 && k >= 0 && k < modes_ - order_; ++q) {
      sum += basis(k, q) * on_series(m, derivative, k + 2 * q);
    }
    return sum;
  }

  /// The coefficient of T_k+2q in phi_k.
  double basis(Index k, Index q) const {
    if (q == 0 || order_ == 2) {
      return q == 0 ? 1 : -1;
    }
    return static_cast<double>(q == 1 ? -2 * (k + 2) : k + 1) / static_cast<double>(k + 3);
  }

 private:
  /// Of C^(level)_m in a derivative of T_n, with Galerkin's truncation on the way.
  double coefficient(int level, Index m, int derivative, Index n) const {
    if (level == order_ / 2 && m >= modes_ - order_) {
      return 0;
    }
    if (level == derivative) {
      // D^l T_n = 2^(l-1) (l-1)! n C^(l)_n-l
      double factor = level > 0 ? static_cast<double>(n) : 1;
      for (int l = 1; l < level; ++l) {
        factor *= 2 * l;
      }
      return n == m + level ? factor : 0;
    }
    // C^(l)_j = share (C^(l+1)_j - C^(l+1)_j-2)
    const auto part = [&, l = level - 1](Index j) {
      const double share = l > 0 ? l / static_cast<double>(l + j) : j > 0 ? 0.5 : 1;
      return share * coefficient(l, j, derivative, n);
    };
    return part(m) - part(m + 2);
  }

  int order_;
  Index modes_;
};

}  // namespace

template <class Real, int Order>
std::vector<WallRow<Real, Order>> wall_rows(Index modes) {
  const UltrasphericalEquations equations(Order, modes);
  std::vector<WallRow<Real, Order>> rows;
  for (Index m = 0; m < modes - Order; ++m) {
    WallRow<Real, Order>& row = rows.emplace_back();
    for (int term = 0; term < 3; ++term) {
      for (Index j = 0; j < std::ssize(row.on_series); ++j) {
        row.on_series[j][term] = Real(equations.on_series(m, 2 * term, m + 2 * j));
      }
      for (Index j = 0; j < std::ssize(row.on_basis); ++j) {
        row.on_basis[j][term] = Real(equations.on_basis(m, 2 * term, m - Order + 2 * j));
      }
    }
    for (Index j = 0; j < Order; ++j) {
      row.slope[j] = Real(equations.on_series(m, 1, m + 2 * j + 1));
    }
    for (Index q = 0; q < Order / 2; ++q) {
      row.basis[q] = Real(equations.basis(m, q + 1));
    }
  }
  return rows;
}

template std::vector<WallRow<double, 2>> wall_rows(Index);
template std::vector<WallRow<double, 4>> wall_rows(Index);
template std::vector<WallRow<float, 2>> wall_rows(Index);
template std::vector<WallRow<float, 4>> wall_rows(Index);

}  // namespace mzles
