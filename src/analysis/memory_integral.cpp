#include "src/analysis/memory_integral.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace mzles {

double Binning::inner(const Modes& a, const Modes& b) const {
  double sum = 0;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    sum += weights[i] * a[i] * b[i];
  }
  return sum;
}

MemoryIntegral::MemoryIntegral(std::vector<Modes> trajectory, std::vector<Index> outputs,
                               Binning binning, double spacing, Index most_lag)
    : trajectory_(std::move(trajectory)),
      outputs_(std::move(outputs)),
      binning_(std::move(binning)),
      spacing_(spacing),
      most_lag_(most_lag) {
  for (Index place = outputs_.back(); place >= 0; --place) {
    const auto beyond = std::ranges::upper_bound(outputs_, place + most_lag_);
    if (beyond != outputs_.begin() && *std::prev(beyond) >= place) {
      members_.push_back({place, *std::prev(beyond) - place});
    }
  }
  sums_.memory.resize(outputs_.size() * binning_.bins.size());
  sums_.integrand.resize(outputs_.size() * static_cast<std::size_t>(lags() * binning_.count));
}

double MemoryIntegral::work_left() const {
  return std::accumulate(members_.begin() + sums_.members_done, members_.end(), 0.0,
                         [](double work, const Member& member) {
                           return work + static_cast<double>(member.last_lag + 1);
                         });
}

bool MemoryIntegral::add_chunk(const OrthogonalChunk& chunk,
                               const std::function<bool(double)>& keep_going) {
  const auto next = members_.begin() + sums_.members_done;
  std::vector members(next, next + std::min(chunk.size, members_left()));
  std::ranges::sort(members, std::greater{}, &Member::last_lag);
  std::vector<const Modes*> starts(members.size());
  std::ranges::transform(members, starts.begin(),
                         [&](const Member& member) { return &trajectory_[member.place]; });
  chunk.start(starts);
  const std::vector<double> memory_before = sums_.memory;
  const Index longest = members.front().last_lag;
  for (Index lag = 0; lag <= longest; ++lag) {
    const Index live = std::ranges::count_if(
        members, [&](const Member& member) { return lag <= member.last_lag; });
    chunk.advance(live);
    for (Index i = 0; i < live; ++i) {
      const auto output = std::ranges::lower_bound(outputs_, members[i].place + lag);
      if (*output == members[i].place + lag) {
        add(output - outputs_.begin(), lag, chunk.kernel(i));
      }
    }
    if (!keep_going(static_cast<double>(live)) && lag < longest) {
      sums_.memory = memory_before;
      return false;
    }
  }
  sums_.members_done += std::ssize(members);
  return true;
}

void MemoryIntegral::add(Index output, Index lag, const Modes& kernel) {
  const double weight = spacing_ * trapezoid_weight(lag, last_lag(output));
  double* memory = &sums_.memory[output * std::ssize(kernel)];
  double* bins = &sums_.integrand[(output * lags() + lag) * binning_.count];
  std::fill_n(bins, binning_.count, 0);
  for (std::size_t i = 0; i < kernel.size(); ++i) {
    memory[i] += weight * kernel[i];
    bins[binning_.bins[i]] += binning_.weights[i] * resolved(output)[i] * kernel[i];
  }
}

Modes MemoryIntegral::memory(Index output) const {
  const Index size = std::ssize(binning_.bins);
  return {sums_.memory.begin() + output * size, sums_.memory.begin() + (output + 1) * size};
}

std::vector<double> MemoryIntegral::integrand(Index output) const {
  std::vector<double> values;
  for (Index lag = 0; lag <= last_lag(output); ++lag) {
    const double* bins = &sums_.integrand[(output * lags() + lag) * binning_.count];
    values.push_back(std::accumulate(bins, bins + binning_.count, 0.0));
  }
  return values;
}

double memory_length_of(const std::vector<double>& integrand, double spacing) {
  constexpr double share = 0.95;
  std::vector<double> gathered{0};
  for (std::size_t lag = 1; lag < integrand.size(); ++lag) {
    gathered.push_back(gathered.back() + integrand[lag - 1] + integrand[lag]);
  }
  const double whole = gathered.back();
  const auto reached = std::ranges::find_if(
      gathered, [&](double part) { return whole == 0 || part / whole >= share; });
  return spacing * static_cast<double>(reached - gathered.begin());
}

}  // namespace mzles
