#include "src/fields/vortices.hpp"

#include "kernels/core/storage.hpp"

namespace mzles {

Spectrum derivative(const Spectrum& u, int i, int j, const Geometry& geometry) {
  Spectrum slope(1, geometry);
  if (j == 1 && geometry.has_walls()) {
    for_each_index(u.band(), [&](Index nx, Index /*ny*/, Index nz) {
      const Column<const Complex<double>> series{&u.at(i, nx, 0, nz), u.band().count_z()};
      for (const Index parity : {0, 1}) {
        differentiate<double>(
            series, u.layers(), parity,
            [&](Index n, const Complex<double>& value) { slope.at(0, nx, n, nz) = value; });
      }
    });
  } else {
    u.for_each_mode([&](Index nx, Index ny, Index nz) {
      slope.at(0, nx, ny, nz) = geometry.wavevector(nx, ny, nz)[static_cast<std::size_t>(j)] *
                                times_i(u.at(i, nx, ny, nz));
    });
  }
  return slope;
}

namespace {

GridValues gradient(const Spectrum& u, int i, int j, const Geometry& geometry) {
  return on_grid(derivative(u, i, j, geometry), 0, geometry.points(), true);
}

}  // namespace

GridValues vorticity(const Spectrum& u, int component, const Geometry& geometry) {
  const int next = (component + 1) % 3;
  const int last = (component + 2) % 3;
  GridValues curl = gradient(u, last, next, geometry);
  const GridValues other = gradient(u, next, last, geometry);
  for (std::size_t point = 0; point < curl.values.size(); ++point) {
    curl.values[point] -= other.values[point];
  }
  return curl;
}

GridValues plane_vorticity(const Spectrum& u, const Geometry& geometry) {
  Spectrum curl(1, geometry);
  u.for_each_mode([&](Index nx, Index ny, Index nz) {
    const Wavevector<double> k = geometry.wavevector(nx, ny, nz);
    curl.at(0, nx, ny, nz) = times_i(k[0] * u.at(1, nx, ny, nz) - k[2] * u.at(0, nx, ny, nz));
  });
  return on_grid(curl, 0, geometry.points(), true);
}

GridValues q_criterion(const Spectrum& u, const Geometry& geometry) {
  GridValues q{geometry.points(), true, {}};
  for (int i = 0; i < 3; ++i) {
    for (int j = i; j < 3; ++j) {
      const std::vector<double> one = gradient(u, i, j, geometry).values;
      const std::vector<double> other = i == j ? one : gradient(u, j, i, geometry).values;
      q.values.resize(one.size());
      for (std::size_t point = 0; point < one.size(); ++point) {
        q.values[point] -= (i == j ? 0.5 : 1) * one[point] * other[point];
      }
    }
  }
  return q;
}

}  // namespace mzles
