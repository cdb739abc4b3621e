#include "src/io/vortices.hpp"

namespace mzles {
namespace {

/// du_i/dx_j
Complex<double> gradient(const Spectrum& u, int i, int j, const Geometry& geometry, Index nx,
                         Index ny, Index nz) {
  return geometry.wavevector(nx, ny, nz)[static_cast<std::size_t>(j)] *
         times_i(u.at(i, nx, ny, nz));
}

}  // namespace

GridValues vorticity(const Spectrum& u, int component, const Geometry& geometry) {
  const int next = (component + 1) % 3;
  const int last = (component + 2) % 3;
  return on_grid(u.band(), geometry.modes, true, [&](Index nx, Index ny, Index nz) {
    return gradient(u, last, next, geometry, nx, ny, nz) -
           gradient(u, next, last, geometry, nx, ny, nz);
  });
}

GridValues q_criterion(const Spectrum& u, const Geometry& geometry) {
  const auto gradient_on_grid = [&](int i, int j) {
    return on_grid(u.band(), geometry.modes, true,
                   [&](Index nx, Index ny, Index nz) {
                     return gradient(u, i, j, geometry, nx, ny, nz);
                   })
        .values;
  };
  GridValues q{geometry.modes, true, {}};
  for (int i = 0; i < 3; ++i) {
    for (int j = i; j < 3; ++j) {
      const std::vector<double> one = gradient_on_grid(i, j);
      const std::vector<double> other = i == j ? one : gradient_on_grid(j, i);
      q.values.resize(one.size());
      for (std::size_t point = 0; point < one.size(); ++point) {
        q.values[point] -= (i == j ? 0.5 : 1) * one[point] * other[point];
      }
    }
  }
  return q;
}

}  // namespace mzles
