// The start of a scalar: from its file, or else from the velocity's, or else at rest with any
// random part.
#include <algorithm>
#include <cmath>

#include "src/case/keys.hpp"
#include "src/flows/geometry_of.hpp"
#include "src/import/scalar_file.hpp"
#include "src/starts/starts.hpp"

namespace mzles {
namespace {

/// The same seed then gives the scalar other phases than the velocity.
constexpr std::int64_t own_phases = std::int64_t{1} << 62;

/// With the spectrum of a "rogallo" start, whose keys it takes if the case has them.
Spectrum random_scalar(const Geometry& geometry, const Case::Initial& initial, std::int64_t seed) {
  const double peak = initial.peak_wavenumber.value_or(5 * geometry.shell_width());
  const double slope = initial.slope.value_or(4);
  return random_field(geometry, 1, seed, [&](double k) { return rogallo_shape(k, peak, slope); });
}

/// The longest waves along the walls, times 1 - y^2 and y (1 - y^2).
Spectrum random_scalar_between_walls(const Geometry& geometry, std::int64_t seed) {
  Spectrum theta(1, geometry);
  for_each_index(theta.band(), [&](Index nx, Index /*ny*/, Index nz) {
    const double size =
        nx == 0 && nz == 0 ? 0 : std::exp(-static_cast<double>(nx * nx + nz * nz) / 32);
    const auto angles = random_angles(seed, nz == 0 ? std::abs(nx) : nx, 0, nz);
    for (const Index n : {0, 1}) {
      const double angle = nz == 0 && nx < 0 ? -angles[n] : angles[n];
      const Complex<double> value =
          (n == 0 ? size : size / 2) * Complex<double>{std::cos(angle), std::sin(angle)};
      theta.at(0, nx, n, nz) = value;
      theta.at(0, nx, n + 2, nz) = -1.0 * value;
    }
  });
  return theta;
}

void add_scaled(Spectrum& sum, double factor, const Spectrum& part) {
  for (std::size_t i = 0; i < sum.values().size(); ++i) {
    sum.values()[i] = sum.values()[i] + factor * part.values()[i];
  }
}

/// Conduction. In a driven turbulent start, a source gives the mean velocity's shape instead, as
/// the parabola would take long to mix away.
void add_mean_between_walls(Spectrum& theta, const Case& spec) {
  add_wall_values(theta, 0, scalar_at_walls(spec.scalar), 1);
  const double source = spec.scalar.source.value_or(0);
  const double friction = driven_friction_velocity(spec.flow);
  if (spec.initial.type == "turbulent" && friction > 0) {
    add_scaled(theta, source / friction,
               turbulent_profile(geometry_of(spec.flow), friction / spec.flow.viscosity));
  } else {
    const double half_peak = source / (4 * spec.scalar.diffusivity.value_or(1));
    theta.at(0, 0, 0, 0).re += half_peak;
    theta.at(0, 0, 2, 0).re -= half_peak;
  }
}

Spectrum made_scalar(const Case& spec, const Geometry& geometry) {
  Spectrum theta(1, geometry);
  if (const double variance = spec.scalar.variance.value_or(0); variance > 0) {
    const std::int64_t seed = spec.initial.seed.value_or(1) ^ own_phases;
    const Spectrum random = geometry.has_walls() ? random_scalar_between_walls(geometry, seed)
                                                 : random_scalar(geometry, spec.initial, seed);
    const double square = 2 * random.energy();
    if (!std::isnormal(square)) {
      throw KeyError("scalar.variance", "finds no wave to go into; raise flow.modes");
    }
    add_scaled(theta, std::sqrt(variance / square), random);
  }
  if (geometry.has_walls()) {
    add_mean_between_walls(theta, spec);
  }
  return theta;
}

}  // namespace

void set_wall_values(Spectrum& theta, const Case::Scalar& scalar) {
  const Index last = theta.layers() - 1;
  if (last == 0) {
    return;
  }
  add_wall_values(theta, 0, scalar_at_walls(scalar), -1);
  for_each_index(theta.band(), [&](Index nx, Index /*ny*/, Index nz) {
    for (const Index parity : {0, 1}) {
      Complex<double> at_wall{};
      for (Index n = parity; n <= last; n += 2) {
        at_wall = at_wall + theta.at(0, nx, n, nz);
      }
      // This series is 1 on the upper wall, and 0 at all Lobatto points between the walls.
      for (Index n = parity; n <= last; n += 2) {
        const double share = (n == 0 || n == last ? 1.0 : 2.0) / static_cast<double>(last);
        theta.at(0, nx, n, nz) = theta.at(0, nx, n, nz) - share * at_wall;
      }
    }
  });
  add_wall_values(theta, 0, scalar_at_walls(scalar), 1);
}

Spectrum starting_scalar(const Case& spec, const RankShare& share) {
  std::optional<Spectrum> given;
  if (spec.scalar.path || (spec.initial.type == "file" && !spec.scalar.variance)) {
    given = read_scalar(spec, share);
  }
  Spectrum theta = given ? std::move(*given) : made_scalar(spec, geometry_of(spec.flow, share));
  set_wall_values(theta, spec.scalar);
  return theta;
}

}  // namespace mzles
