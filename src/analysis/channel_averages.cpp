#include "src/analysis/channel_averages.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <numeric>

#include <span>
#include "kernels/channel/averages.hpp"
#include "src/case/closure_keys.hpp"
#include "src/case/term_keys.hpp"
#include "src/flows/geometry_of.hpp"
#include "src/outputs/channel_sums.hpp"
#include "src/outputs/scalar.hpp"

namespace mzles {
namespace {

using Means = MeanSums<const double>;

double weighted_mean(const std::vector<double>& values, const std::vector<double>& weights) {
  return std::inner_product(values.begin(), values.end(), weights.begin(), 0.0) /
         std::accumulate(weights.begin(), weights.end(), 0.0);
}

/// The bulk sums over some span of time.
struct Span {
  Sums<bulk::count> sums{};
  double viscosity = 0;
  bool has_wall_units = true;

  void add(const double* batch) {
    std::ranges::transform(sums, std::span(batch, sums.size()), sums.begin(), std::plus{});
  }
  double mean(Index quantity) const { return sums[quantity] / sums[bulk::time]; }
  double wall_stress() const { return viscosity * std::abs(mean(bulk::wall_slope)); }
  /// The unit, which is 1 where nothing drives a mean flow.
  double stress() const { return has_wall_units ? wall_stress() : 1; }
  double friction() const { return std::sqrt(stress()); }
};

Span add_bulk_figures(ChannelAverages& averages, const Means& means, const Case::Flow& flow) {
  const double viscosity = flow.viscosity;
  const double wall_speed = wall_speeds(flow)[0];
  const Span blank{{}, viscosity, expected_friction_velocity(flow) > 0};
  Span whole = blank;
  std::vector<Span> batches;
  for (Index number = 0; number < Means::batches; ++number) {
    if (means.batch(number)[bulk::time] > 0) {
      whole.add(means.batch(number));
      batches.emplace_back(blank).add(means.batch(number));
    }
  }
  const auto estimate = [&](const auto& figure) {
    std::vector<double> values;
    std::vector<double> weights;
    for (const Span& batch : batches) {
      values.push_back(figure(batch));
      weights.push_back(batch.sums[bulk::time]);
    }
    return Estimate{figure(whole), standard_error(values, weights)};
  };
  const auto as_force = [&](Index quantity) {
    return estimate([=](const Span& span) { return span.mean(quantity) / span.stress(); });
  };
  const auto as_time = [&](Index quantity) {
    return estimate(
        [=](const Span& span) { return span.mean(quantity) * span.stress() / viscosity; });
  };
  averages.duration = whole.sums[bulk::time];
  averages.re_tau =
      estimate([=](const Span& span) { return std::sqrt(span.wall_stress()) / viscosity; });
  averages.bulk_velocity = estimate([](const Span& span) { return span.mean(bulk::velocity); });
  averages.bulk_plus = estimate(
      [=](const Span& span) { return (span.mean(bulk::velocity) - wall_speed) / span.friction(); });
  averages.pressure_gradient_plus = as_force(bulk::pressure_gradient);
  averages.closure_force_plus = as_force(bulk::closure_force);
  averages.tau_plus = as_time(bulk::tau);
  averages.c_plus = as_time(bulk::coefficient);
  averages.c_over_dt = estimate(
      [](const Span& span) { return span.mean(bulk::coefficient) * span.mean(bulk::steps); });
  return whole;
}

/// Of one of the closure's own numbers, from each batch's sums of them all.
Estimate mean_of_own(std::size_t entry, const std::vector<double>& sums, const Means& means) {
  std::vector<double> values;
  std::vector<double> weights;
  for (Index number = 0; number < Means::batches; ++number) {
    if (const double time = means.batch(number)[bulk::time]; time > 0) {
      values.push_back(sums.at(number * Means::own_count + entry) / time);
      weights.push_back(time);
    }
  }
  return {weighted_mean(values, weights), standard_error(values, weights)};
}

/// A Chebyshev series at one point.
struct Evaluated {
  double value = 0;
  double slope = 0;
  double integral = 0;  // from the centre
};

/// Takes every `step`th coefficient: 2 gives the part that is even in y.
Evaluated evaluated(const double* series, Index modes, Index step, double y) {
  const double angle = std::acos(y);
  const auto primitive = [](double n, double at) {
    return (std::cos((n + 1) * at) / (n + 1) - (n == 1 ? 0 : std::cos((n - 1) * at) / (n - 1))) / 2;
  };
  Evaluated sum;
  for (Index i = 0; i < modes; i += step) {
    const auto n = static_cast<double>(i);
    sum.value += series[i] * std::cos(n * angle);
    sum.slope += series[i] * n * std::sin(n * angle) / std::sin(angle);
    sum.integral += series[i] * (primitive(n, angle) - primitive(n, std::numbers::pi / 2));
  }
  return sum;
}

/// Adds half of one plane's stresses to a point of the spectra. `sign` mirrors uv.
void add_plane(ChannelAverages& averages, const Spectrum& moments, Index plane, std::size_t point,
               double sign, const std::array<double, moment_count>& mean_flow, double unit) {
  for_each_index(moments.band(), [&](Index nx, Index /*ny*/, Index nz) {
    for (int i = 0; i < moment_count; ++i) {
      const Complex<double>& sum = moments.at(i, nx, plane, nz);
      const double moment =
          (sum.re + sum.im) / averages.duration - (nx == 0 && nz == 0 ? mean_flow[i] : 0);
      const double share = (i == 3 ? sign : 1) * (nz == 0 ? 0.5 : 1) * moment / unit;
      averages.streamwise.stresses[i][point * averages.streamwise.k.size() + std::abs(nx)] += share;
      averages.spanwise.stresses[i][point * averages.spanwise.k.size() + nz] += share;
    }
  });
}

/// theta+ is theta less its value on the lower wall, over the walls' mean flux and times u_tau. It
/// rises from that wall, whichever way the flux goes.
void add_scalar(ChannelAverages& averages, const std::vector<double>& sums,
                const Case::Scalar& scalar, double friction, bool is_folded) {
  WallSlopes slopes;
  for (Index n = 0; n < std::ssize(sums); ++n) {
    slopes.inward += chebyshev_wall_slope(n) * sums[n] / averages.duration;
    slopes.shear += static_cast<double>(n % 2 * n * n) * sums[n] / averages.duration;
  }
  const double flux =
      std::copysign(scalar.diffusivity.value_or(0) * slopes.size(), slopes.inward + slopes.shear);
  const auto [lower, upper] = scalar_at_walls(scalar);
  const bool has_flux = slopes.size() > 1e-9 * std::abs(lower);
  averages.has_scalar = true;
  for (ProfilePoint& point : averages.profile) {
    point.scalar = evaluated(sums.data(), std::ssize(sums), is_folded ? 2 : 1, point.y - 1).value /
                   averages.duration;
    point.scalar_plus = has_flux ? (point.scalar - lower) * friction / flux : 0;
  }
}

LineSpectra blank_spectra(Index highest, double spacing, std::size_t points) {
  LineSpectra spectra;
  for (Index n = 0; n <= highest; ++n) {
    spectra.k.push_back(static_cast<double>(n) * spacing);
  }
  spectra.stresses.fill(std::vector<double>(points * spectra.k.size()));
  return spectra;
}

}  // namespace

double standard_error(const std::vector<double>& means, const std::vector<double>& weights) {
  if (means.size() < 2) {
    return std::numeric_limits<double>::quiet_NaN();
  }
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  const double mean = weighted_mean(means, weights);
  double variance = 0;
  double lagged = 0;
  for (std::size_t i = 0; i < means.size(); ++i) {
    variance += weights[i] * std::pow(means[i] - mean, 2);
    if (i > 0) {
      lagged += std::sqrt(weights[i] * weights[i - 1]) * (means[i] - mean) * (means[i - 1] - mean);
    }
  }
  const auto count = static_cast<double>(means.size());
  const double correlation = variance > 0 ? std::max(lagged / variance, 0.0) : 0;
  const double independent = count * (1 - correlation) / (1 + correlation);
  return std::sqrt(variance / total / std::max(independent - 1, 1.0));
}

std::optional<ChannelAverages> averages_of(const RunningSums& sums, const Case& spec) {
  const Case::Flow& flow = spec.flow;
  const Geometry geometry = geometry_of(flow);
  if (!geometry.has_walls() || sums.empty()) {
    return std::nullopt;
  }
  const Spectrum& moments = sums.fields.at(outputs::ChannelSums::moments);
  const Means means{sums.numbers.at(outputs::ChannelSums::means).data(), geometry.layers};
  if (means.span() == 0) {
    return std::nullopt;
  }
  ChannelAverages averages;
  const Span whole = add_bulk_figures(averages, means, flow);
  for (const ClosureColumn& column : columns_of(spec.closure)) {
    if (column.averaged) {
      averages.closure_columns.emplace_back(
          column.name, mean_of_own(*column.averaged,
                                   sums.numbers.at(outputs::ChannelSums::closure_sums), means));
    }
  }
  const std::vector<Plane> planes = planes_of(geometry.layers, moments.layers());
  const auto [lower_speed, upper_speed] = wall_speeds(flow);
  const double re_tau = whole.friction() / flow.viscosity;
  const bool is_folded = !effect_of_terms(spec).breaks_mirror && lower_speed == upper_speed;
  const std::size_t points = planes.size() / (is_folded ? 2 : 1);
  averages.streamwise = blank_spectra(geometry.resolved().x, geometry.spacing[0], points);
  averages.spanwise = blank_spectra(geometry.resolved().z, geometry.spacing[2], points);
  const double unit = whole.stress() * averages.duration;

  for (std::size_t point = 0; point < points; ++point) {
    for (const std::size_t plane : {point, is_folded ? planes.size() - 1 - point : point}) {
      const auto square = [&](int profile) {
        return std::pow(evaluated(means.profile(profile), means.modes, 1, planes[plane].y).value /
                            averages.duration,
                        2);
      };
      add_plane(averages, moments, static_cast<Index>(plane), point, plane == point ? 1 : -1,
                {square(0), 0, square(1), 0}, whole.stress());
    }
    const auto stress = [&](int i) {
      const auto count = std::ssize(averages.spanwise.k);
      const auto first = averages.spanwise.stresses[i].begin() + static_cast<Index>(point) * count;
      return std::accumulate(first, first + count, 0.0);
    };
    const double y = planes[point].y;
    const Evaluated velocity = evaluated(means.profile(0), means.modes, is_folded ? 2 : 1, y);
    const Evaluated force = evaluated(means.profile(2), means.modes, is_folded ? 2 : 1, y);
    const double viscous = flow.viscosity * velocity.slope / unit;
    averages.profile.push_back(
        {1 + y, (1 + y) * re_tau,
         (velocity.value - lower_speed * averages.duration) * whole.friction() / unit, stress(0),
         stress(1), stress(2), stress(3), force.value / unit / re_tau, viscous,
         force.integral / unit, viscous - stress(3) + force.integral / unit});
  }
  if (has_scalar_field(spec)) {
    add_scalar(averages, sums.numbers.at(outputs::Scalar::means), spec.scalar, whole.friction(),
               is_folded);
  }
  return averages;
}

}  // namespace mzles
