#include "src/bench/yardstick.hpp"

#include <fftw3.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <memory>
#include <numeric>

namespace mzles {

double seconds_for(const Work& work) {
  constexpr double long_enough = 0.03;
  for (Index times = 1;;) {
    const auto start = std::chrono::steady_clock::now();
    work(times);
    const double seconds =
        std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    if (seconds >= long_enough) {
      return seconds / static_cast<double>(times);
    }
    times *= static_cast<Index>(std::min(100.0, 1 + 1.5 * long_enough / seconds));
  }
}

Work fftw_yardstick(const std::vector<Index>& points, bool both_ways) {
  const std::vector<int> sizes(points.begin(), points.end());
  const Index count = std::accumulate(points.begin(), points.end(), Index{1}, std::multiplies{});
  const auto room = [&] {
    return std::shared_ptr<double>(
        fftw_alloc_real(static_cast<std::size_t>(count + 2 * count / points.back())), fftw_free);
  };
  const auto in = room();
  const auto out = room();
  const auto back = both_ways ? room() : nullptr;
  auto* modes = reinterpret_cast<fftw_complex*>(out.get());
  const int rank = static_cast<int>(sizes.size());
  std::vector<std::shared_ptr<fftw_plan_s>> plans{
      {fftw_plan_dft_r2c(rank, sizes.data(), in.get(), modes, FFTW_MEASURE), fftw_destroy_plan}};
  if (both_ways) {
    plans.emplace_back(fftw_plan_dft_c2r(rank, sizes.data(), modes, back.get(), FFTW_MEASURE),
                       fftw_destroy_plan);
  }
  for (Index i = 0; i < count; ++i) {
    in.get()[i] = std::sin(static_cast<double>(i));
  }
  return [in, out, back, plans](Index times) {
    for (Index i = 0; i < times; ++i) {
      for (const auto& plan : plans) {
        fftw_execute(plan.get());
      }
    }
  };
}

double median(std::vector<double> values) {
  std::ranges::sort(values);
  return (values[values.size() / 2] + values[(values.size() - 1) / 2]) / 2;
}

}  // namespace mzles
