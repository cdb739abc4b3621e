#include "src/analysis/channel_averages.hpp"

#include <algorithm>
#include <cmath>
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

/// Of these batches.
Span add_bulk_figures(ChannelAverages& averages, const Means& means,
                      const std::vector<Index>& numbers, const Case::Flow& flow) {
  const double viscosity = flow.viscosity;
  const double wall_speed = wall_speeds(flow)[0];
  const Span blank{{}, viscosity, expected_friction_velocity(flow) > 0};
  Span whole = blank;
  std::vector<Span> batches;
  for (const Index number : numbers) {
    whole.add(means.batch(number));
    batches.emplace_back(blank).add(means.batch(number));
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
Estimate mean_of_own(std::size_t entry, const std::vector<double>& sums, const Means& means,
                     const std::vector<Index>& numbers) {
  std::vector<double> values;
  std::vector<double> weights;
  for (const Index number : numbers) {
    weights.push_back(means.batch(number)[bulk::time]);
    values.push_back(sums.at(number * Means::own_count + entry) / weights.back());
  }
  return estimate_of(values, weights);
}

/// A Chebyshev series at one point.
struct Evaluated {
  double value = 0;
  double slope = 0;
  double integral = 0;  // whose values on the walls add up to 0
};

/// What each term of a series gives there. It is made once for all batches.
class SeriesPoint {
 public:
  SeriesPoint(Index modes, double y) {
    const double angle = std::acos(y);
    const auto primitive = [](double n, double at) {
      return (std::cos((n + 1) * at) / (n + 1) - (n == 1 ? 0 : std::cos((n - 1) * at) / (n - 1))) /
             2;
    };
    for (Index i = 0; i < modes; ++i) {
      const auto n = static_cast<double>(i);
      terms_.push_back(
          {std::cos(n * angle), n * std::sin(n * angle) / std::sin(angle),
           primitive(n, angle) - (primitive(n, 0) + primitive(n, std::numbers::pi)) / 2});
    }
  }

  /// Takes every `step`th coefficient: 2 gives the part that is even in y.
  Evaluated of(const double* series, std::size_t step = 1) const {
    Evaluated sum;
    for (std::size_t i = 0; i < terms_.size(); i += step) {
      sum.value += series[i] * terms_[i].value;
      sum.slope += series[i] * terms_[i].slope;
      sum.integral += series[i] * terms_[i].integral;
    }
    return sum;
  }

 private:
  std::vector<Evaluated> terms_;
};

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

LineSpectra blank_spectra(Index highest, double spacing, std::size_t points) {
  LineSpectra spectra;
  for (Index n = 0; n <= highest; ++n) {
    spectra.k.push_back(static_cast<double>(n) * spacing);
  }
  spectra.stresses.fill(std::vector<double>(points * spectra.k.size()));
  return spectra;
}

constexpr std::array averaged_entries{&ProfilePoint::u_plus,
                                      &ProfilePoint::uu_plus,
                                      &ProfilePoint::vv_plus,
                                      &ProfilePoint::ww_plus,
                                      &ProfilePoint::uv_plus,
                                      &ProfilePoint::closure_force_plus,
                                      &ProfilePoint::viscous_stress_plus,
                                      &ProfilePoint::closure_stress_plus,
                                      &ProfilePoint::total_stress_plus,
                                      &ProfilePoint::scalar_plus,
                                      &ProfilePoint::scalar};

/// Turns a channel's sums into its averages.
class Averaging {
 public:
  Averaging(const RunningSums& sums, const Case& spec)
      : sums_(&sums),
        spec_(&spec),
        geometry_(geometry_of(spec.flow)),
        means_{sums.numbers.at(outputs::ChannelSums::means).data(), geometry_.layers},
        planes_(planes_of(geometry_.layers, plane_count(geometry_))),
        step_(is_folded(spec) ? 2 : 1) {
    for (const Plane& plane : planes_) {
      points_.emplace_back(geometry_.layers, plane.y);
    }
    for (Index number = 0; number < Means::batches; ++number) {
      if (means_.batch(number)[bulk::time] > 0) {
        numbers_.push_back(number);
      }
    }
  }

  std::optional<ChannelAverages> whole() const {
    if (numbers_.empty()) {
      return std::nullopt;
    }
    ChannelAverages averages;
    const Span span = add_figures(averages, numbers_);
    add_spectra(averages, span);
    const auto stress = [&](std::size_t point, int i) {
      const auto count = std::ssize(averages.spanwise.k);
      const auto first = averages.spanwise.stresses[i].begin() + static_cast<Index>(point) * count;
      return std::accumulate(first, first + count, 0.0);
    };
    add_profile(averages, span, means_.profile(0), means_.profile(2), stress);
    if (has_scalar_field(*spec_)) {
      add_scalar(averages, span, sums_->numbers.at(outputs::Scalar::means).data());
    }
    add_errors(averages);
    return averages;
  }

  std::vector<ChannelBatch> batches() const {
    std::vector<ChannelBatch> all(numbers_.size());
    std::ranges::transform(numbers_, all.begin(), [this](Index number) { return batch(number); });
    return all;
  }

 private:
  std::size_t rows() const { return planes_.size() / step_; }

  /// The plane that is averaged with this one, which may be itself.
  std::size_t mirror_of(std::size_t plane) const {
    return step_ == 2 ? planes_.size() - 1 - plane : plane;
  }

  Span add_figures(ChannelAverages& averages, const std::vector<Index>& numbers) const {
    for (const ClosureColumn& column : columns_of(spec_->closure)) {
      if (column.averaged) {
        averages.closure_columns.emplace_back(
            column.name,
            mean_of_own(*column.averaged, sums_->numbers.at(outputs::ChannelSums::closure_sums),
                        means_, numbers));
      }
    }
    return add_bulk_figures(averages, means_, numbers, spec_->flow);
  }

  void add_spectra(ChannelAverages& averages, const Span& span) const {
    averages.streamwise = blank_spectra(geometry_.resolved().x, geometry_.spacing[0], rows());
    averages.spanwise = blank_spectra(geometry_.resolved().z, geometry_.spacing[2], rows());
    for (std::size_t point = 0; point < rows(); ++point) {
      for (const std::size_t plane : {point, mirror_of(point)}) {
        const auto square = [&](int profile) {
          return std::pow(points_[plane].of(means_.profile(profile)).value / averages.duration, 2);
        };
        add_plane(averages, sums_->fields.at(outputs::ChannelSums::moments),
                  static_cast<Index>(plane), point, plane == point ? 1 : -1,
                  {square(0), 0, square(1), 0}, span.stress());
      }
    }
  }

  /// From the sums of two series. stress(point, i) gives the moments in wall units.
  template <class Stress>
  void add_profile(ChannelAverages& averages, const Span& span, const double* velocities,
                   const double* forces, const Stress& stress) const {
    const double re_tau = span.friction() / span.viscosity;
    const double unit = span.stress() * averages.duration;
    const double wall = wall_speeds(spec_->flow)[0] * averages.duration;
    for (std::size_t point = 0; point < rows(); ++point) {
      const double y = planes_[point].y;
      const Evaluated velocity = points_[point].of(velocities, step_);
      const Evaluated force = points_[point].of(forces, step_);
      const double viscous = span.viscosity * velocity.slope / unit;
      averages.profile.push_back(
          {1 + y, (1 + y) * re_tau, (velocity.value - wall) * span.friction() / unit,
           stress(point, 0), stress(point, 1), stress(point, 2), stress(point, 3),
           force.value / unit / re_tau, viscous, force.integral / unit,
           viscous - stress(point, 3) + force.integral / unit});
    }
  }

  /// theta+ is theta less its value on the lower wall, over the walls' mean flux and times u_tau.
  /// It rises from that wall, whichever way the flux goes.
  void add_scalar(ChannelAverages& averages, const Span& span, const double* sums) const {
    WallSlopes slopes;
    for (Index n = 0; n < geometry_.layers; ++n) {
      slopes.inward += chebyshev_wall_slope(n) * sums[n] / averages.duration;
      slopes.shear += static_cast<double>(n % 2 * n * n) * sums[n] / averages.duration;
    }
    const double flux = std::copysign(spec_->scalar.diffusivity.value_or(0) * slopes.size(),
                                      slopes.inward + slopes.shear);
    const auto [lower, upper] = scalar_at_walls(spec_->scalar);
    const bool has_flux = slopes.size() > 1e-9 * std::abs(lower);
    averages.has_scalar = true;
    for (std::size_t i = 0; i < rows(); ++i) {
      ProfilePoint& point = averages.profile[i];
      point.scalar = points_[i].of(sums, step_).value / averages.duration;
      point.scalar_plus = has_flux ? (point.scalar - lower) * span.friction() / flux : 0;
    }
  }

  ChannelBatch batch(Index number) const {
    BatchProfiles<const double> sums =
        BatchProfiles<const double>{sums_->numbers.at(outputs::ChannelSums::batch_profiles).data(),
                                    geometry_.layers, std::ssize(planes_)}
            .of(number);
    ChannelBatch own{};
    const Span span = add_figures(own.averages, {number});
    const double duration = own.averages.duration;
    const std::vector<double> unknown(static_cast<std::size_t>(sums.size()), NAN);
    if (sums.time() < duration * (1 - 1e-9)) {
      sums.values = unknown.data();
    }
    own.friction = span.friction();
    for (const SeriesPoint& point : points_) {
      own.mean_flow[0].push_back(point.of(sums.series(0)).value / duration);
      own.mean_flow[1].push_back(point.of(sums.series(1)).value / duration);
    }
    const auto on_plane = [&](std::size_t plane, int i) {
      const double mean = i % 2 == 0 ? own.mean_flow.at(i / 2)[plane] : 0;
      return (sums.moments()[plane * moment_count + i] / duration - mean * mean) / span.stress();
    };
    add_profile(own.averages, span, sums.series(0), sums.series(2), [&](std::size_t point, int i) {
      const double sign = i == 3 && step_ == 2 ? -1 : 1;
      return (on_plane(point, i) + sign * on_plane(mirror_of(point), i)) / 2;
    });
    if (has_scalar_field(*spec_)) {
      add_scalar(own.averages, span, sums.series(scalar_in_series));
    }
    return own;
  }

  void add_errors(ChannelAverages& averages) const {
    const std::vector<ChannelBatch> all = batches();
    averages.profile_errors = averages.profile;
    for (std::size_t point = 0; point < rows(); ++point) {
      for (const auto entry : averaged_entries) {
        std::vector<double> values;
        std::vector<double> weights;
        for (const ChannelBatch& own : all) {
          values.push_back(own.averages.profile[point].*entry);
          weights.push_back(own.averages.duration);
        }
        averages.profile_errors[point].*entry = standard_error(values, weights);
      }
    }
  }

  const RunningSums* sums_;
  const Case* spec_;
  Geometry geometry_;
  Means means_;
  std::vector<Plane> planes_;
  std::size_t step_;  // 2 if the halves are averaged
  std::vector<SeriesPoint> points_;
  std::vector<Index> numbers_;  // of the batches that are not empty
};

}  // namespace

bool is_folded(const Case& spec) {
  const auto [lower_speed, upper_speed] = wall_speeds(spec.flow);
  return !effect_of_terms(spec).breaks_mirror && lower_speed == upper_speed;
}

std::optional<ChannelAverages> averages_of(const RunningSums& sums, const Case& spec) {
  return has_walls(spec.flow) && !sums.empty() ? Averaging(sums, spec).whole() : std::nullopt;
}

std::vector<ChannelBatch> channel_batches(const RunningSums& sums, const Case& spec) {
  return Averaging(sums, spec).batches();
}

}  // namespace mzles
