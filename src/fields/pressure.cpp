#include "src/fields/pressure.hpp"

#include <algorithm>
#include <functional>

#include "kernels/core/convolve.hpp"

namespace mzles {
namespace {

using Series = std::vector<Complex<double>>;

/// The resolved modes of u_i u_j.
Spectrum product(const Spectrum& u, int i, int j, const Geometry& geometry) {
  const Extents points = three_halves_grid(geometry.points());
  GridValues grid = on_grid(u, i, points, false);
  std::ranges::transform(grid.values, on_grid(u, j, points, false).values, grid.values.begin(),
                         std::multiplies{});
  Spectrum modes(1, geometry);
  set_from_grid(modes, 0, grid);
  return modes;
}

Spectrum in_box(const Spectrum& u, const Geometry& geometry, const Spectrum& force) {
  Spectrum p(1, geometry);
  for (int i = 0; i < force.components(); ++i) {
    p.for_each_mode([&](Index nx, Index ny, Index nz) {
      const Wavevector<double> k = geometry.wavevector(nx, ny, nz);
      const double weight = squared(k) > 0 ? k[i] / squared(k) : 0;
      p.at(0, nx, ny, nz) = p.at(0, nx, ny, nz) + times_minus_i(weight * force.at(i, nx, ny, nz));
    });
  }
  for (int i = 0; i < 3; ++i) {
    for (int j = i; j < 3; ++j) {
      const Spectrum flux = product(u, i, j, geometry);
      p.for_each_mode([&](Index nx, Index ny, Index nz) {
        const Wavevector<double> k = geometry.wavevector(nx, ny, nz);
        const double weight = squared(k) > 0 ? (i == j ? 1 : 2) * k[i] * k[j] / squared(k) : 0;
        p.at(0, nx, ny, nz) = p.at(0, nx, ny, nz) - weight * flux.at(0, nx, ny, nz);
      });
    }
  }
  return p;
}

/// The terms of one parity of q, where q'' - k^2 q = f and q'(1) = slope.
///
/// Integrated twice, term n ties q_n-2, q_n and q_n+2. From the top down that gives
/// q_n = ratio_n q_n-2 + rest_n, and the wall then gives the lowest term.
void solve_neumann(const Series& f, double k2, Index parity, const Complex<double>& slope,
                   Series& q) {
  const Index count = std::ssize(f);
  std::vector<double> ratio(f.size() + 2);
  Series rest(f.size() + 2);
  for (Index n = count - 1 - (count - 1 + parity) % 2; n >= 2; n -= 2) {
    const auto m = static_cast<double>(n);
    const double below = (n == 2 ? 2 : 1) / (4 * m * (m - 1));
    const double own = -1 / (2 * (m * m - 1));
    const double above = 1 / (4 * m * (m + 1));
    const double pivot = 1 - k2 * (own + above * ratio[n + 2]);
    const Complex<double> higher = n + 2 < count ? f[n + 2] + k2 * rest[n + 2] : Complex<double>{};
    ratio[n] = k2 * below / pivot;
    rest[n] = (1 / pivot) * (below * f[n - 2] + own * f[n] + above * higher);
  }
  // q_n = share_n q_lowest + offset_n, and T_n'(1) = n^2
  double share = 1;
  Complex<double> offset{};
  auto shares = static_cast<double>(parity);
  Complex<double> offsets{};
  for (Index n = parity + 2; n < count; n += 2) {
    share *= ratio[n];
    offset = ratio[n] * offset + rest[n];
    shares += static_cast<double>(n * n) * share;
    offsets = offsets + static_cast<double>(n * n) * offset;
  }
  q[parity] = (1 / shares) * (slope - offsets);
  for (Index n = parity + 2; n < count; n += 2) {
    q[n] = ratio[n] * q[n - 2] + rest[n];
  }
}

/// The mean of q, whose slope is that of the force along y. Its values at the walls sum to zero.
void integrate_mean(const Spectrum& force, Series& q) {
  const Index count = std::ssize(q);
  const auto slope = [&](Index n) { return n < count ? force.at(1, 0, n, 0) : Complex<double>{}; };
  for (Index n = 1; n < count; ++n) {
    q[n] = (0.5 / static_cast<double>(n)) * ((n == 1 ? 2.0 : 1.0) * slope(n - 1) - slope(n + 1));
    q[0] = n % 2 == 0 ? q[0] - q[n] : q[0];
  }
}

/// With q = p + vv, no second derivative of a product is needed:
///
///   q'' - k^2 q = kx^2 uu + kz^2 ww + 2 kx kz uw - k^2 vv - 2i (kx uv + kz vw)' + div force
Spectrum between_walls(const Spectrum& u, const Geometry& geometry, double viscosity,
                       const Spectrum& force) {
  Spectrum level(1, geometry);
  Spectrum sloped(1, geometry);
  const bool is_forced = force.components() > 0;
  if (is_forced) {
    level.for_each_mode([&](Index nx, Index n, Index nz) {
      const Wavevector<double> k = geometry.wavevector(nx, 0, nz);
      level.at(0, nx, n, nz) =
          times_i(k[0] * force.at(0, nx, n, nz) + k[2] * force.at(2, nx, n, nz));
      sloped.at(0, nx, n, nz) = times_i(force.at(1, nx, n, nz));
    });
  }
  const auto add = [&](Spectrum& sum, int i, int j, const auto& weight) {
    const Spectrum flux = product(u, i, j, geometry);
    sum.for_each_mode([&](Index nx, Index n, Index nz) {
      sum.at(0, nx, n, nz) =
          sum.at(0, nx, n, nz) + weight(geometry.wavevector(nx, 0, nz)) * flux.at(0, nx, n, nz);
    });
  };
  add(level, 0, 0, [](const auto& k) { return k[0] * k[0]; });
  add(level, 2, 2, [](const auto& k) { return k[2] * k[2]; });
  add(level, 0, 2, [](const auto& k) { return 2 * k[0] * k[2]; });
  add(sloped, 0, 1, [](const auto& k) { return 2 * k[0]; });
  add(sloped, 1, 2, [](const auto& k) { return 2 * k[2]; });
  Spectrum p = product(u, 1, 1, geometry);
  const Index count = geometry.layers;
  for_each_index(u.band(), [&](Index nx, Index /*ny*/, Index nz) {
    const double k2 = squared(geometry.wavevector(nx, 0, nz));
    Series f(static_cast<std::size_t>(count));
    Series q(f.size());
    for (const Index parity : {0, 1}) {
      const Column<const Complex<double>> series{&sloped.at(0, nx, 0, nz), u.band().count_z()};
      differentiate<double>(series, count, parity, [&](Index n, const Complex<double>& slope) {
        f[n] = level.at(0, nx, n, nz) - k2 * p.at(0, nx, n, nz) + times_minus_i(slope);
      });
      // q' has the other parity than q, and T_n''(1) = n^2 (n^2 - 1) / 3.
      Complex<double> wall{};
      for (Index n = 1 - parity; n < count; n += 2) {
        const auto square = static_cast<double>(n * n);
        wall = wall + (viscosity * square * (square - 1) / 3) * u.at(1, nx, n, nz);
        wall = is_forced ? wall + force.at(1, nx, n, nz) : wall;
      }
      if (k2 > 0) {
        solve_neumann(f, k2, parity, wall, q);
      }
    }
    if (is_forced && k2 == 0) {
      integrate_mean(force, q);
    }
    for (Index n = 0; n < count; ++n) {
      p.at(0, nx, n, nz) = q[n] - p.at(0, nx, n, nz);
    }
  });
  return p;
}

}  // namespace

GridValues pressure(const Spectrum& u, const Geometry& geometry, double viscosity,
                    const Spectrum& force) {
  return on_grid(geometry.has_walls() ? between_walls(u, geometry, viscosity, force)
                                      : in_box(u, geometry, force),
                 0, geometry.points(), true);
}

}  // namespace mzles
