#include "tests/support/direct_sums.hpp"

#include <complex>

namespace mzles {
namespace {

using Number = std::complex<double>;
using Vector = std::array<Number, 3>;

/// Any mode, also with nz < 0. A single component lies along z.
Vector mode_of(const Spectrum& field, Index nx, Index ny, Index nz) {
  Vector value{};
  const Index sign = nz < 0 ? -1 : 1;
  for (int i = 0; i < field.components() && field.band().contains(nx, ny, sign * nz); ++i) {
    const auto& stored = field.at(i, sign * nx, sign * ny, sign * nz);
    value[3 - field.components() + i] = {stored.re, static_cast<double>(sign) * stored.im};
  }
  return value;
}

Number dot(const Wavevector<double>& k, const Vector& v) {
  return k[0] * v[0] + k[1] * v[1] + k[2] * v[2];
}

}  // namespace

Spectrum direct_bilinear(const Spectrum& a, const Spectrum& b, const Geometry& geometry,
                         const Band& band) {
  const int components = a.components();
  Spectrum result(components, band);
  for_each_index(band, [&](Index nx, Index ny, Index nz) {
    const auto k = geometry.wavevector(nx, ny, nz);
    Vector sum{};  // of k . (ab + ba)
    const auto add_pair = [&](Index px, Index py, Index pz) {
      const Vector p = mode_of(a, px, py, pz);
      const Vector q = mode_of(b, nx - px, ny - py, nz - pz);
      for (std::size_t i = 0; i < 3; ++i) {
        sum[i] += dot(k, p) * q[i] + dot(k, q) * p[i];
      }
    };
    for_each_index(a.band(), [&](Index px, Index py, Index pz) {
      add_pair(px, py, pz);
      if (pz > 0) {
        add_pair(px, py, -pz);
      }
    });
    const Number along = components == 3 && squared(k) > 0 ? dot(k, sum) / squared(k) : 0.0;
    for (int i = 0; i < components; ++i) {
      const auto axis = static_cast<std::size_t>(3 - components) + static_cast<std::size_t>(i);
      const Number value =
          Number(0, components == 3 ? -0.5 : -0.25) * (sum[axis] - k[axis] * along);
      result.at(i, nx, ny, nz) = {value.real(), value.imag()};
    }
  });
  return result;
}

Spectrum direct_leak(const Spectrum& u, const Geometry& geometry) {
  Spectrum r = direct_bilinear(u, u, geometry, u.band() + u.band());
  for_each_index(u.band(), [&](Index nx, Index ny, Index nz) {
    for (int i = 0; i < u.components(); ++i) {
      r.at(i, nx, ny, nz) = {};
    }
  });
  return r;
}

Spectrum direct_plql(const Spectrum& u, const Geometry& geometry) {
  Spectrum w = direct_bilinear(u, direct_leak(u, geometry), geometry, u.band());
  for (Complex<double>& value : w.values()) {
    value = 2.0 * value;
  }
  return w;
}

}  // namespace mzles
