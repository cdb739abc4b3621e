#include "src/starts/starts.hpp"

#include <algorithm>
#include <cmath>

#include "src/case/keys.hpp"
#include "src/flows/geometry_of.hpp"
#include "src/import/spectrum_table.hpp"
#include "src/io/log.hpp"
#include "src/terms/forcing.hpp"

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
  Spectrum u(3, geometry);
  if (!geometry.share.owns(1)) {
    return u;
  }
  const double aspect = geometry.spacing[0] / geometry.spacing[1];
  for (const int nx : {-1, 1}) {
    for (const int ny : {-1, 1}) {
      u.at(0, nx, ny, 1) = {0, -nx / 8.0};
      u.at(1, nx, ny, 1) = {0, aspect * ny / 8.0};
    }
  }
  return u;
}

/// The same in a plane, without the factor along z.
Spectrum plane_taylor_green(const Geometry& geometry) {
  Spectrum u(2, geometry);
  for (const int nx : {-1, 1}) {
    u.at(0, nx, 0, 1) = {0, -nx / 4.0};
    u.at(1, nx, 0, 1) = {0, geometry.spacing[0] / geometry.spacing[2] / 4};
  }
  return u;
}

/// E(k) ~ k^s exp(-s/2 (k/kp)^2) (Rogallo, 1981), scaled to the energy asked for.
Spectrum rogallo(const Geometry& geometry, int components, const Case::Initial& initial) {
  const double peak = initial.peak_wavenumber.value();
  const double slope = initial.slope.value();
  Spectrum u = random_field(geometry, components, initial.seed.value(),
                            [&](double k) { return rogallo_shape(k, peak, slope); });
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

/// A table in other units than the case's covers few of its shells.
void report_coverage(const SpectrumTable& table, const Geometry& geometry,
                     const Case::Initial& initial) {
  const double width = geometry.shell_width();
  const double lowest = table.lowest_k() * initial.k_factor.value();
  const double highest = table.highest_k() * initial.k_factor.value();
  const double shells =
      std::max(1.0, std::floor(std::ranges::max(geometry.corner()) / width + 1e-9));
  const double first = std::max(1.0, std::ceil(lowest / width - 1e-9));
  const double covered =
      std::max(0.0, std::min(shells, std::floor(highest / width + 1e-9)) + 1 - first);
  const std::string name = initial.path->string();
  log_info(
      "{}: {}; k runs from {:.6g} to {:.6g} in the case's units, and covers {} of its {} shells",
      name, table.account(), lowest, highest, covered, shells);
  if (4 * covered < shells || (first > 2 && 2 * first > shells)) {
    log_warning(
        "{}: it covers only {} of the case's {} shells, which lie from k = {:.6g} to {:.6g}; if it "
        "is in other units, set initial.k_factor and initial.energy_factor",
        name, covered, shells, width, shells * width);
  }
}

Spectrum from_table(const Geometry& geometry, int components, const Case::Initial& initial) {
  const SpectrumTable table(initial.path.value(), initial.column.value(), initial.k_column);
  Spectrum u = random_field(geometry, components, initial.seed.value(), [&](double k) {
    return initial.energy_factor.value() * table.at(k / initial.k_factor.value());
  });
  if (!std::isnormal(u.energy())) {
    throw InputError(initial.path->string() +
                     ": the table has no energy at the case's wavenumbers; check initial.column, "
                     "initial.k_factor and flow.length");
  }
  report_coverage(table, geometry, initial);
  return u;
}

/// The force is proportional to the forced modes, so it cannot start them from nothing.
void require_forced_energy(const Spectrum& u, const Case& spec, const Stirring& stirring) {
  const Geometry geometry = geometry_of(spec.flow);
  double forced = 0;
  for_each_index(stirring.band(geometry), [&](Index nx, Index ny, Index nz) {
    const double k2 = squared(geometry.wavevector(nx, ny, nz));
    for (int i = 0; i < u.components() && u.share().owns(ny) && stirring.inside<double>(k2) > 0;
         ++i) {
      forced += inner(u.at(i, nx, ny, nz), u.at(i, nx, ny, nz));
    }
  });
  u.share().add({&forced, 1});
  if (forced <= 1e-10 * u.energy()) {
    throw KeyError("forcing.wavenumber",
                   "takes in no mode in which the start has energy; raise it");
  }
  // Below this, the squares of the forced modes vanish on the device.
  const double least = (spec.compute.precision == "single" ? 1e-26 : 1e-200) *
                       std::pow(spec.forcing.power.value() / geometry.shell_width(), 2.0 / 3);
  if (forced < least) {
    throw KeyError("forcing.power",
                   fmt::format("cannot act in {} precision on a start that is so weak; give the "
                               "forced modes an energy of {:.0e} or more",
                               spec.compute.precision, 10 * least));
  }
}

Spectrum field_of_type(const Case& spec, const RankShare& share) {
  const Geometry geometry = geometry_of(spec.flow, share);
  const std::string& type = spec.initial.type;
  if (type == "sine") {
    return sine(geometry);
  }
  if (type == "taylor-green") {
    return components_of(spec.flow) == 2 ? plane_taylor_green(geometry) : taylor_green(geometry);
  }
  if (type == "rogallo") {
    return rogallo(geometry, components_of(spec.flow), spec.initial);
  }
  if (type == "spectrum") {
    return from_table(geometry, components_of(spec.flow), spec.initial);
  }
  if (type == "laminar") {
    return laminar_channel(spec.flow);
  }
  if (type == "turbulent") {
    return turbulent_channel(spec.flow, spec.initial.seed.value(), spec.initial.energy.value());
  }
  return field_from_file(spec.initial, spec.flow, share);
}

}  // namespace

double rogallo_shape(double k, double peak, double slope) {
  return std::exp(slope * (std::log(k / peak) + (1 - k * k / (peak * peak)) / 2));
}

void require_forceable(const Spectrum& u, const Case& spec) {
  const Stirring stirring = Forcing::stirring_in(terms_of(spec));
  if (stirring.kind == ForcingKind::power && spec.forcing.power > 0) {
    require_forced_energy(u, spec, stirring);
  }
  if (stirring.kind == ForcingKind::random && stirring.count(geometry_of(spec.flow)) == 0) {
    throw KeyError("forcing.wavenumber", "takes in no mode; widen the band");
  }
}

Spectrum starting_field(const Case& spec, const RankShare& share) {
  Spectrum u = field_of_type(spec, share);
  require_forceable(u, spec);
  if (!has_scalar_field(spec)) {
    return u;
  }
  Spectrum state = std::move(u).with_components(advected_components(spec));
  std::ranges::copy(starting_scalar(spec, share).values(),
                    state.values().end() - state.component_size());
  return state;
}

}  // namespace mzles
// NOLINTEND(bugprone-unchecked-optional-access)
