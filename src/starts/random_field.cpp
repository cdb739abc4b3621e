// A mode's random numbers depend on the seed and the mode alone (Philox is counter-based), so a
// seed gives the same large eddies at every resolution.
#include <Random123/philox.h>

#include <cmath>
#include <numbers>
#include <vector>

#include "src/starts/starts.hpp"

namespace mzles {
namespace {

Complex<double> phase(double angle) {
  return {std::cos(angle), std::sin(angle)};
}

/// Rogallo's unit vector: alpha e1 + beta e2, with e1 and e2 at right angles to k.
Coefficients<double, 3> solenoidal_direction(const Wavevector<double>& k,
                                             const std::array<double, 3>& angles) {
  const double across = std::hypot(k[0], k[1]);
  const double length = std::sqrt(squared(k));
  const double cosine = across > 0 ? k[0] / across : 1;
  const double sine = across > 0 ? k[1] / across : 0;
  const Complex<double> alpha = std::cos(angles[2]) * phase(angles[0]);
  const Complex<double> beta = (std::sin(angles[2]) / length) * phase(angles[1]);
  return {sine * alpha + (cosine * k[2]) * beta, (sine * k[2]) * beta - cosine * alpha,
          -across * beta};
}

Coefficients<double, 3> plane_direction(const Wavevector<double>& k, double angle) {
  const Complex<double> unit = (1 / std::sqrt(squared(k))) * phase(angle);
  return {k[2] * unit, -k[0] * unit};
}

/// The modes in each shell. A shell that the band cuts counts as if it were whole, so that the
/// modes in the corners are no stronger than they would be on a finer grid.
std::vector<double> modes_in_shells(const Geometry& geometry) {
  const Band band = geometry.resolved();
  std::vector<double> counts(static_cast<std::size_t>(geometry.shell_count()));
  Spectrum(0, band, 1, geometry.share).for_each_mode([&](Index nx, Index ny, Index nz) {
    counts[static_cast<std::size_t>(geometry.shell(geometry.wavevector(nx, ny, nz)))] +=
        nz == 0 ? 1 : 2;
  });
  geometry.share.add(counts);
  const bool is_plane = geometry.spacing[1] == 0;
  if (band.x > 0 && (band.y > 0 || is_plane) && band.z > 0) {
    const auto [x, y, z] = geometry.wavevector(band.x + 1, band.y + 1, band.z + 1);
    const double width = geometry.shell_width();
    const double cell =
        geometry.spacing[0] * (is_plane ? 1 : geometry.spacing[1]) * geometry.spacing[2];
    for (std::size_t shell = 0; shell < counts.size(); ++shell) {
      const double k = static_cast<double>(shell) * width;
      if (k + width / 2 > std::min({x, is_plane ? x : y, z})) {
        const double surface = is_plane ? 2 * std::numbers::pi * k : 4 * std::numbers::pi * k * k;
        counts[shell] = std::max(counts[shell], surface * width / cell);
      }
    }
  }
  return counts;
}

}  // namespace

std::array<double, 3> random_angles(std::int64_t seed, Index nx, Index ny, Index nz) {
  const auto word = [](std::int64_t value) { return static_cast<std::uint64_t>(value); };
  const auto bits = r123::Philox4x64()({{word(nx), word(ny), word(nz), 0}}, {{word(seed), 0}});
  const auto angle = [](std::uint64_t random) {
    return 2 * std::numbers::pi * std::ldexp(static_cast<double>(random >> 11), -53);
  };
  return {angle(bits[0]), angle(bits[1]), angle(bits[2])};
}

Spectrum random_field(const Geometry& geometry, int components, std::int64_t seed,
                      const std::function<double(double)>& energy_spectrum) {
  const double width = geometry.shell_width();
  std::vector<double> amplitudes = modes_in_shells(geometry);
  for (std::size_t shell = 0; shell < amplitudes.size(); ++shell) {
    const double energy =
        shell > 0 ? energy_spectrum(static_cast<double>(shell) * width) * width : 0;
    amplitudes[shell] = std::sqrt(2 * energy / std::max(amplitudes[shell], 1.0));
  }

  Spectrum u(components, geometry.resolved(), 1, geometry.share);
  u.for_each_mode([&](Index nx, Index ny, Index nz) {
    if (nz == 0 && std::pair(nx, ny) <= std::pair<Index, Index>(0, 0)) {
      return;  // the mean, or the conjugate of another mode
    }
    const Wavevector<double> k = geometry.wavevector(nx, ny, nz);
    const auto angles = random_angles(seed, nx, ny, nz);
    const auto direction = components == 1   ? Coefficients<double, 3>{phase(angles[0])}
                           : components == 2 ? plane_direction(k, angles[0])
                                             : solenoidal_direction(k, angles);
    for (int i = 0; i < components; ++i) {
      u.at(i, nx, ny, nz) = amplitudes[static_cast<std::size_t>(geometry.shell(k))] *
                            direction[static_cast<std::size_t>(i)];
      if (nz == 0) {
        u.at(i, -nx, -ny, 0) = conjugate(u.at(i, nx, ny, 0));
      }
    }
  });
  return u;
}

}  // namespace mzles
