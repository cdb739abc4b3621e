#include "src/analysis/apriori.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>

namespace mzles {

AprioriFigures figures_of(const Comparison& comparison) {
  using namespace compared;
  ComparisonSums total{};
  for (const ComparisonSums& shell : comparison.shells) {
    std::ranges::transform(total, shell, total.begin(), std::plus{});
  }
  // s is a difference of terms of the size k |u|^2, and has their round-off.
  const double noise = 1e3 * std::numeric_limits<double>::epsilon() * comparison.wavenumber *
                       comparison.speed * comparison.size;
  const double size = std::sqrt(total[s_s]) > noise ? std::sqrt(total[s_s]) : NAN;
  const bool has_transfer = std::abs(total[u_s]) > noise * comparison.size;
  return {total[u_s],
          total[u_w],
          comparison.smagorinsky * total[u_e],
          total[s_w] / (size * std::sqrt(total[w_w])),
          total[s_e] / (size * std::sqrt(total[e_e])),
          has_transfer ? total[u_s] / total[u_w] : NAN,
          size / std::sqrt(total[w_w]),
          comparison.dynamic.tau};
}

Case with_dynamic_tau(Case spec) {
  if (spec.closure.type != "dynamic-tau") {
    spec.closure = {"dynamic-tau"};
  }
  return completed(spec);
}

std::optional<Estimate> fitted_exponent(const std::vector<std::vector<SizedValue>>& series) {
  struct Point {
    double modes;
    double x;  // logarithms, less the means of their series
    double y;
  };
  std::vector<Point> points;
  for (std::vector<SizedValue> values : series) {
    std::erase_if(values, [](const SizedValue& entry) {
      return !(entry.value > 0) || std::isinf(entry.value);
    });
    double mean_x = 0;
    double mean_y = 0;
    for (const auto& [modes, value] : values) {
      mean_x += std::log(modes) / static_cast<double>(values.size());
      mean_y += std::log(value) / static_cast<double>(values.size());
    }
    for (const auto& [modes, value] : values) {
      points.push_back({modes, std::log(modes) - mean_x, std::log(value) - mean_y});
    }
  }
  double xx = 0;
  double xy = 0;
  for (const Point& point : points) {
    xx += point.x * point.x;
    xy += point.x * point.y;
  }
  if (xx == 0) {
    return std::nullopt;
  }
  // Fields of one run bend away from a power law alike, so only the sizes count as samples.
  std::map<double, int> sizes;
  double misfit = 0;
  for (const Point& point : points) {
    ++sizes[point.modes];
    misfit += std::pow(point.y - xy / xx * point.x, 2);
  }
  const double freedom = static_cast<double>(sizes.size()) - 2;
  return Estimate{xy / xx, freedom > 0 ? std::sqrt(misfit / xx / freedom) : NAN};
}

}  // namespace mzles
