#include "src/starts/starts.hpp"

#include <cmath>

#include "src/flows/flows.hpp"
#include "src/io/case_keys.hpp"

// A complete case has each key that its type uses.
// NOLINTBEGIN(bugprone-unchecked-optional-access)
namespace mzles {
namespace {

/// sin(2 pi x / L)
Spectrum sine(const Geometry& geometry) {
  Spectrum u(1, geometry.resolved());
  u.at(0, 0, 0, 1) = {0, -0.5};
  return u;
}

/// (sin ax cos by cos cz, -(a/b) cos ax sin by cos cz, 0), with one period on each axis.
Spectrum taylor_green(const Geometry& geometry) {
  Spectrum u(3, geometry.resolved());
  const double aspect = geometry.spacing[0] / geometry.spacing[1];
  for (const int nx : {-1, 1}) {
    for (const int ny : {-1, 1}) {
      u.at(0, nx, ny, 1) = {0, -nx / 8.0};
      u.at(1, nx, ny, 1) = {0, aspect * ny / 8.0};
    }
  }
  return u;
}

/// E(k) ~ k^s exp(-s/2 (k/kp)^2) (Rogallo, 1981), scaled to the energy asked for.
Spectrum rogallo(const Geometry& geometry, int components, const Case::Initial& initial) {
  const double peak = initial.peak_wavenumber.value();
  const double slope = initial.slope.value();
  Spectrum u = random_field(geometry, components, initial.seed.value(), [&](double k) {
    return std::exp(slope * (std::log(k / peak) + (1 - k * k / (peak * peak)) / 2));
  });
  if (!std::isnormal(u.energy())) {
    throw KeyError("initial.peak_wavenumber",
                   "leaves no energy in the case's modes; move it between 2 pi / L and the cutoff");
  }
  const double scale = std::sqrt(initial.energy.value()) / std::sqrt(u.energy());
  for (Complex<double>& value : u.values()) {
    value = scale * value;
  }
  return u;
}

}  // namespace

Spectrum starting_field(const Case& spec) {
  const Geometry geometry = geometry_of(spec.flow);
  const std::string& type = spec.initial.type;
  if (type == "sine") {
    return sine(geometry);
  }
  if (type == "taylor-green") {
    return taylor_green(geometry);
  }
  if (type == "rogallo") {
    return rogallo(geometry, components_of(spec.flow), spec.initial);
  }
  return field_from_file(spec.initial.path.value(), spec.flow);
}

}  // namespace mzles
// NOLINTEND(bugprone-unchecked-optional-access)
