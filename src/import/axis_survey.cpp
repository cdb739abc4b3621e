#include "src/import/axis_survey.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace mzles {
namespace {

/// Squares that differ so little are the same, even in single precision or six printed digits.
constexpr double negligible = 1e-6;

/// Of squares: a step twice as large as any other.
constexpr double outstanding = 4;

/// The mean square of a weighted sum of planes.
double mean_square(const GridValues& grid, std::size_t axis,
                   std::initializer_list<std::pair<Index, double>> planes) {
  const Index stride = stride_along(grid.points, axis);
  const Index count = grid.points[axis];
  double sum = 0;
  for (Index outer = 0; outer < std::ssize(grid.values); outer += count * stride) {
    for (Index inner = outer; inner < outer + stride; ++inner) {
      double value = 0;
      for (const auto& [plane, weight] : planes) {
        value += weight * grid.values[inner + plane * stride];
      }
      sum += value * value;
    }
  }
  return sum * static_cast<double>(count) / static_cast<double>(grid.values.size());
}

}  // namespace

void AxisSurvey::add(const GridValues& grid) {
  const Index count = count_ = grid.points[axis_];
  const Index stride = stride_along(grid.points, axis_);
  const double share = static_cast<double>(count) / static_cast<double>(grid.values.size());
  std::vector<double> means(static_cast<std::size_t>(count));
  std::vector<double> squares(means.size());
  steps_.resize(means.size());
  for (Index outer = 0; outer < std::ssize(grid.values); outer += count * stride) {
    for (Index plane = 0; plane < count; ++plane) {
      const double* own = &grid.values[outer + plane * stride];
      const double* next = &grid.values[outer + (plane + 1 < count ? plane + 1 : 0) * stride];
      for (Index i = 0; i < stride; ++i) {
        means[plane] += share * own[i];
        squares[plane] += share * own[i] * own[i];
        steps_[plane] += share * (next[i] - own[i]) * (next[i] - own[i]);
      }
    }
  }
  squares_.resize(means.size());
  variances_.resize(means.size());
  for (Index plane = 0; plane < count; ++plane) {
    squares_[plane] += squares[plane];
    variances_[plane] += squares[plane] - means[plane] * means[plane];
  }
  if (count < 5) {
    return;
  }
  for (Index planes = 1; planes <= std::min(most_repeated, count / 3); ++planes) {
    for (Index i = 0; i < planes; ++i) {
      overlaps_[planes] += mean_square(grid, axis_, {{i, 1}, {count - planes + i, -1}});
      shifts_[planes] += mean_square(grid, axis_, {{i, 1}, {planes + i, -1}});
    }
  }
  mirror_ += mean_square(grid, axis_, {{1, 1}, {count - 2, -1}});
  for (const Index dropped : {0, 1}) {  // the fourth difference
    const Index last = count - 1 - dropped;
    kinks_[dropped] +=
        mean_square(grid, axis_, {{last - 1, 1}, {last, -4}, {0, 6}, {1, -4}, {2, 1}});
  }
}

Index AxisSurvey::repeated_planes() const {
  if (count_ < 5) {
    return 0;
  }
  // Where the field is flat, equal planes prove nothing.
  const double near = std::min(steps_[0], steps_[count_ - 2]);
  if (near <= 1e-12 * std::ranges::max(steps_) || near <= 1e-24 * std::ranges::max(squares_)) {
    return 0;
  }
  for (Index planes = 1; planes <= std::min(most_repeated, count_ / 3); ++planes) {
    if (overlaps_[planes] > negligible * near) {
      continue;
    }
    // A field that is symmetric about its ends, on the cells' centres, has equal end planes too.
    const bool is_centred = planes == 1 && mirror_ <= negligible * near && kinks_[0] < kinks_[1];
    const bool has_several_periods = shifts_[planes] <= negligible * near;
    return is_centred || has_several_periods ? 0 : planes;
  }
  return 0;
}

Index AxisSurvey::detached_planes() const {
  for (Index halo = 1; halo <= most_repeated / 2 && 4 * halo + 4 <= count_; ++halo) {
    const double inside = *std::max_element(steps_.begin() + halo, steps_.end() - halo - 1);
    if (std::min(steps_[halo - 1], steps_[count_ - halo - 1]) > outstanding * inside &&
        inside > 0) {
      return halo;
    }
  }
  return 0;
}

double AxisSurvey::jump() const {
  const double inside = count_ < 5 ? 0 : *std::max_element(steps_.begin(), steps_.end() - 1);
  return inside > 1e-12 * std::ranges::max(squares_) ? std::sqrt(steps_.back() / inside) : 0;
}

double AxisSurvey::end_speed() const {
  return std::sqrt(std::max(squares_.front(), squares_.back()));
}

double AxisSurvey::top_speed() const {
  return std::sqrt(std::ranges::max(squares_));
}

double AxisSurvey::wall_growth() const {
  return count_ < 9 ? NAN
                    : std::sqrt(std::max(squares_[2] / squares_[1],
                                         squares_[count_ - 3] / squares_[count_ - 2]));
}

bool AxisSurvey::ends_on_walls() const {
  return is_at_rest() &&
         (count_ < 3 ||
          end_speed() <= 0.05 * std::sqrt(std::max(squares_[1], squares_[count_ - 2])));
}

bool AxisSurvey::is_at_rest() const {
  return end_speed() <= std::max(0.03 * std::sqrt(std::max(0.0, std::ranges::max(variances_))),
                                 1e-3 * top_speed());
}

}  // namespace mzles
