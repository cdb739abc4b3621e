#include "src/analysis/time_batches.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace mzles {
namespace {

double weighted_mean(const std::vector<double>& values, const std::vector<double>& weights) {
  return std::inner_product(values.begin(), values.end(), weights.begin(), 0.0) /
         std::accumulate(weights.begin(), weights.end(), 0.0);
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

Estimate estimate_of(const std::vector<double>& means, const std::vector<double>& weights) {
  return {weighted_mean(means, weights), standard_error(means, weights)};
}

double TimeBatches::duration() const {
  return std::accumulate(durations.begin(), durations.end(), 0.0);
}

std::vector<double> TimeBatches::of(const std::string& name, Index entry) const {
  const std::vector<double>& all = means.at(name).values;
  std::vector<double> values(durations.size());
  for (std::size_t batch = 0; batch < values.size(); ++batch) {
    values[batch] = all.at(batch * (all.size() / values.size()) + entry);
  }
  return values;
}

void TimeBatches::append(const std::string& name, const Array& values) {
  Array& all = means[name];
  const Index count = all.shape.empty() ? 1 : all.shape[0] + 1;
  all.shape = values.shape;
  all.shape.insert(all.shape.begin(), count);
  all.values.insert(all.values.end(), values.values.begin(), values.values.end());
}

Arrays TimeBatches::with_times() const {
  Arrays arrays = means;
  Array& starts = arrays["start"] = arrays["duration"] = {{std::ssize(durations)}, durations};
  std::exclusive_scan(durations.begin(), durations.end(), starts.values.begin(), end - duration());
  return arrays;
}

}  // namespace mzles
