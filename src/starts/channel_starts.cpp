#include <algorithm>
#include <cmath>

#include "kernels/core/case_state.hpp"
#include "src/backends/loader.hpp"
#include "src/fields/grid_values.hpp"
#include "src/flows/geometry_of.hpp"
#include "src/starts/starts.hpp"

namespace mzles {
namespace {

using Series = std::vector<Complex<double>>;

Series series_of(Index modes, const std::function<double(double)>& profile) {
  GridValues grid{{1, modes, 1}, false, lobatto_points(modes)};
  std::ranges::transform(grid.values, grid.values.begin(), profile);
  Spectrum series(1, Band{}, modes);
  set_from_grid(series, 0, grid);
  return series.values();
}

/// U += (3/2) bulk (1 - y^2)
void add_parabola(Spectrum& u, double bulk) {
  u.at(0, 0, 0, 0).re += 0.75 * bulk;
  u.at(0, 0, 2, 0).re -= 0.75 * bulk;
}

/// U+ of Reichardt (1951), whose wake term makes it smooth at the centre.
double reichardt(double y, double re_tau) {
  const double near = re_tau * (1 - std::abs(y));
  const double outer = re_tau * 1.5 * (1 - y * y) / (1 + 2 * y * y);
  return 2.5 * std::log1p(0.4 * outer) +
         7.8 * (1 - std::exp(-near / 11) - near / 11 * std::exp(-near / 3));
}

/// Random v and eta that fade in the viscous sublayer, in eddies longer than they are wide.
Spectrum disturbance(const Geometry& geometry, std::int64_t seed, double re_tau) {
  const Index modes = geometry.layers;
  const Index shapes = std::clamp<Index>(std::llround(std::sqrt(re_tau)), 2, modes / 3);
  const auto cutoff = geometry.cutoff<double>();
  const double reach_x = std::min(std::max(re_tau / 60, 3 * geometry.spacing[0]), cutoff[0] / 2);
  const double reach_z = std::min(std::max(re_tau / 20, 3 * geometry.spacing[2]), cutoff[2] / 2);
  const auto fade = [&](double y) {
    return std::tanh((1 - y * y) * std::min(re_tau / 50, static_cast<double>(modes) / 8));
  };
  Spectrum u(3, geometry);
  for (Index shape = 0; shape < shapes; ++shape) {
    const auto wave = [&](double y) { return std::cos(static_cast<double>(shape) * std::acos(y)); };
    const Series normal = series_of(modes, [&](double y) { return fade(y) * fade(y) * wave(y); });
    const Series spin = series_of(modes, [&](double y) { return fade(y) * wave(y); });
    Series slope(normal.size());
    for (const Index parity : {0, 1}) {
      differentiate<double>(normal, modes, parity,
                            [&](Index n, const auto& value) { slope[n] = value; });
    }
    for_each_index(u.band(), [&](Index nx, Index /*ny*/, Index nz) {
      if (nx == 0 && nz == 0) {
        return;
      }
      const Wavevector<double> k = geometry.wavevector(nx, 0, nz);
      const double length = std::sqrt(squared(k));
      const double size =
          std::exp(-(std::pow(k[0] / reach_x, 2) + std::pow(k[2] / reach_z, 2)) / 2);
      // In the plane nz = 0, the mode at -k is the conjugate.
      const auto angles = random_angles(seed, nz == 0 ? std::abs(nx) : nx, shape, nz);
      const auto phase = [&](double angle) {
        return Complex<double>{std::cos(angle), std::sin(nz == 0 && nx < 0 ? -angle : angle)};
      };
      const Complex<double> v =
          (size * length / std::hypot(length, 2.0 * static_cast<double>(shape + 2))) *
          phase(angles[0]);
      const Complex<double> eta = (size * length) * phase(angles[1]);
      for (Index n = 0; n < modes; ++n) {
        const Complex<double> stretch = (slope[n].re / squared(k)) * times_i(v);
        const Complex<double> swirl = (spin[n].re / squared(k)) * times_i(eta);
        u.at(0, nx, n, nz) = u.at(0, nx, n, nz) + k[0] * stretch - k[2] * swirl;
        u.at(1, nx, n, nz) = u.at(1, nx, n, nz) + normal[n].re * v;
        u.at(2, nx, n, nz) = u.at(2, nx, n, nz) + k[2] * stretch + k[0] * swirl;
      }
    });
  }
  return u;
}

}  // namespace

void add_wall_values(Spectrum& field, int component, const std::array<double, 2>& ends,
                     double factor) {
  const WallValues walls = WallValues::of(ends);
  field.at(component, 0, 0, 0).re += factor * walls.level;
  field.at(component, 0, 1, 0).re += factor * walls.slope;
}

void project_between_walls(Spectrum& velocity, const Case::Flow& flow) {
  add_wall_values(velocity, 0, wall_speeds(flow), -1);
  cpu_module().project_between_walls(velocity, geometry_of(flow));
  add_wall_values(velocity, 0, wall_speeds(flow), 1);
}

void set_flow_rate(Spectrum& velocity, const Case::Flow& flow) {
  if (flow.bulk_velocity) {
    double bulk = 0;
    for (Index n = 0; n < velocity.layers(); ++n) {
      bulk += chebyshev_mean(n) * velocity.at(0, 0, n, 0).re;
    }
    add_parabola(velocity, *flow.bulk_velocity - bulk);
  }
}

Spectrum laminar_channel(const Case::Flow& flow) {
  Spectrum u(3, geometry_of(flow));
  add_wall_values(u, 0, wall_speeds(flow), 1);
  add_parabola(u, std::pow(flow.re_tau.value_or(0), 2) * flow.viscosity / 3);
  set_flow_rate(u, flow);
  return u;
}

Spectrum turbulent_profile(const Geometry& geometry, double re_tau) {
  const Series mean = series_of(geometry.layers, [&](double y) { return reichardt(y, re_tau); });
  Spectrum profile(1, geometry);
  for (Index n = 0; n < geometry.layers; ++n) {
    profile.at(0, 0, n, 0) = mean[n];
  }
  return profile;
}

Spectrum turbulent_channel(const Case::Flow& flow, std::int64_t seed, double energy) {
  const Geometry geometry = geometry_of(flow);
  const double friction = driven_friction_velocity(flow);
  const double re_tau = friction / flow.viscosity;
  // With nothing to drive it, the eddies are those of a slow flow.
  const double expected = expected_friction_velocity(flow) / flow.viscosity;
  Spectrum u = disturbance(geometry, seed, expected > 0 ? expected : 50);
  cpu_module().project_between_walls(u, geometry);
  const double scale = std::sqrt(energy / u.energy());
  for (Complex<double>& value : u.values()) {
    value = scale * value;
  }
  const Series mean =
      series_of(geometry.layers, [&](double y) { return friction * reichardt(y, re_tau); });
  for (Index n = 0; n < geometry.layers; ++n) {
    u.at(0, 0, n, 0) = mean[n];
  }
  cpu_module().project_between_walls(u, geometry);
  add_wall_values(u, 0, wall_speeds(flow), 1);
  set_flow_rate(u, flow);
  return u;
}

}  // namespace mzles
