#include "kernels/cpu/line_transform.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <ranges>
#include <span>
#include <stdexcept>

namespace mzles::cpu {
namespace {

/// Rough cycles a point, with twiddles and without.
struct Radix {
  int size;
  double twiddled_cost;
  double plain_cost;
};
constexpr std::array<Radix, 9> all_radices{{{1, 2.0, 2.0},
                                            {2, 2.4, 2.1},
                                            {3, 3.1, 2.3},
                                            {4, 3.1, 2.5},
                                            {5, 4.7, 3.6},
                                            {6, 4.1, 3.5},
                                            {8, vector_registers >= 32 ? 4.8 : 5.1, 3.1},
                                            {12, 5.5, 4.0},
                                            {16, 6.0, 4.8}}};

/// With 16 registers, the last two spill too much to pay.
constexpr auto radices = std::span(all_radices).first<vector_registers >= 32 ? 9 : 7>();

struct Factoring {
  std::vector<int> passes;
  double cost = std::numeric_limits<double>::infinity();
};

/// The cheapest passes for a length, the plain one last.
Factoring cheapest_factoring(Index points) {
  Factoring best;
  // Of equally cheap orders, the one with the largest radix first is pruned best.
  for (const Radix& radix : radices | std::views::reverse) {
    Factoring option;
    if (points == radix.size) {
      option = {{radix.size}, radix.plain_cost};
    } else if (radix.size > 1 && points % radix.size == 0) {
      option = cheapest_factoring(points / radix.size);
      option.passes.insert(option.passes.begin(), radix.size);
      option.cost += radix.twiddled_cost;
    }
    if (option.cost < best.cost - 1e-9) {
      best = option;
    }
  }
  return best;
}

std::vector<int> passes_for(Index points) {
  // The search is exponential in the number of passes, and radix 4 wins on a long line anyway.
  std::vector<int> passes;
  for (; points > 1024 && points % 4 == 0; points /= 4) {
    passes.push_back(4);
  }
  const Factoring rest = cheapest_factoring(points);
  if (std::isinf(rest.cost)) {
    throw std::logic_error("a transform's length must be 2^a 3^b 5^c");
  }
  passes.insert(passes.end(), rest.passes.begin(), rest.passes.end());
  return passes;
}

/// Calls use(radix) with the radix as a compile-time constant.
template <class Use>
void with_radix(int radix, const Use& use) {
  unrolled<radices.size()>([&](auto i) {
    if (radices[i].size == radix) {
      use(std::integral_constant<int, radices[i].size>{});
    }
  });
}

template <class Real>
std::vector<Complex<Real>> twiddles_for(int radix, Index span) {
  std::vector<Complex<Real>> twiddles;
  for (Index j = 0; j < span; ++j) {
    for (int leg = 1; leg < radix; ++leg) {
      const long double angle = 2 * std::numbers::pi_v<long double> * j * leg / (radix * span);
      twiddles.push_back({Real(std::cos(angle)), Real(std::sin(angle))});
    }
  }
  return twiddles;
}

}  // namespace

template <class Real>
LineTransform<Real>::LineTransform(Index points) : points_(points) {
  plan(passes_for(points), points);
}

template <class Real>
LineTransform<Real>::LineTransform(Index points, Index highest)
    : points_(points), highest_(highest) {
  std::vector<int> passes = passes_for(points);
  if (passes.size() == 1) {
    passes.push_back(1);
  }
  const Index span = points / passes.front();
  band_twiddles_ = twiddles_for<Real>(passes.front(), span);
  with_radix(passes.front(), [&](auto radix) {
    constexpr int all = decltype(radix)::value;
    unrolled<(all + 1) / 2>([&](auto whole_legs) {
      if (highest / span == whole_legs) {
        from_band_ = pruned_pass<Real, 1, all, whole_legs + 1>;
        to_band_ = pruned_pass<Real, -1, all, whole_legs + 1>;
      }
    });
  });
  plan({passes.begin() + 1, passes.end()}, span);
}

template <class Real>
void LineTransform<Real>::plan(const std::vector<int>& passes, Index span) {
  for (std::size_t i = 0; i + 1 < passes.size(); ++i) {
    span /= passes[i];
    with_radix(passes[i], [&](auto radix) {
      stages_.push_back({twiddled_pass<Real, 1, radix>, twiddled_pass<Real, -1, radix>, span,
                         twiddles_for<Real>(radix, span)});
    });
  }
  with_radix(passes.back(), [&](auto radix) {
    onto_grid_ = plain_pass<Real, 1, radix>;
    past_cache_ = plain_pass<Real, 1, radix, true>;
    from_grid_ = plain_pass<Real, -1, radix>;
  });
}

template <class Real>
Index LineTransform<Real>::share_of(const Upcoming& ahead) const {
  const Index passes = std::ssize(stages_) + (from_band_ != nullptr ? 2 : 1);
  return ahead.count == 0 ? 0 : divide_up(ahead.count, passes);
}

template <class Real>
void LineTransform<Real>::stages_to_grid(Pack<Real>* line, Upcoming& ahead, Index share) const {
  for (const Stage& stage : stages_) {
    stage.to_grid(line, points_, stage.span, stage.twiddles.data(), ahead.take(share));
  }
}

template <class Real>
void LineTransform<Real>::stages_to_modes(Pack<Real>* line, Upcoming& ahead, Index share) const {
  for (auto stage = stages_.rbegin(); stage != stages_.rend(); ++stage) {
    stage->to_modes(line, points_, stage->span, stage->twiddles.data(), ahead.take(share));
  }
}

template <class Real>
void LineTransform<Real>::to_grid(Pack<Real>* line, Upcoming ahead) const {
  stages_to_grid(line, ahead, share_of(ahead));
  onto_grid_(line, line, 1, points_, ahead);
}

template <class Real>
void LineTransform<Real>::to_modes(Pack<Real>* line, Upcoming ahead) const {
  const Index share = share_of(ahead);
  from_grid_(line, line, 1, points_, ahead.take(share));
  stages_to_modes(line, ahead, share);
}

template <class Real>
void LineTransform<Real>::to_grid(Pack<Real>* modes, Pack<Real>* spare, Pack<Real>* grid,
                                  Index stride, Upcoming ahead, bool streams) const {
  const Index share = share_of(ahead);
  from_band_(modes, highest_, spare, points_, band_twiddles_.data(), ahead.take(share));
  stages_to_grid(spare, ahead, share);
  (streams ? past_cache_ : onto_grid_)(spare, grid, stride, points_, ahead);
}

template <class Real>
void LineTransform<Real>::to_modes(Pack<Real>* grid, Index stride, Pack<Real>* spare,
                                   Pack<Real>* modes, Upcoming ahead) const {
  const Index share = share_of(ahead);
  from_grid_(spare, grid, stride, points_, ahead.take(share));
  stages_to_modes(spare, ahead, share);
  to_band_(modes, highest_, spare, points_, band_twiddles_.data(), ahead);
}

template class LineTransform<double>;
template class LineTransform<float>;

/// The phase of mode 1 tells it.
std::vector<Index> scrambled_order(Index points) {
  std::vector<Pack<double>> line(static_cast<std::size_t>(points));
  line[1 % points].re += 1;
  LineTransform<double>(points).to_grid(line.data(), {});
  std::vector<Index> order;
  for (const Pack<double>& value : line) {
    const double turns = std::atan2(value.im[0], value.re[0]) / (2 * std::numbers::pi);
    order.push_back((std::llround(turns * static_cast<double>(points)) + points) % points);
  }
  return order;
}

}  // namespace mzles::cpu
