// What a field's values say of the two ends of one axis.
#pragma once

#include <array>
#include <vector>

#include "src/fields/grid_values.hpp"

namespace mzles {

class AxisSurvey {
 public:
  explicit AxisSurvey(std::size_t axis) : axis_(axis) {}

  /// Each component in turn, in C's order.
  void add(const GridValues& grid);

  /// How many of the last planes repeat the first ones: an end plane, halo cells, or both.
  Index repeated_planes() const;

  /// The cells at each end that are cut off from the rest by a jump, as a halo of stale values is.
  Index detached_planes() const;

  /// The step from the last plane to the first, over the largest of those between neighbours.
  double jump() const;

  /// Whether both end planes are still, beside the fluctuations and the mean between them.
  bool is_at_rest() const;
  /// Whether they are still even beside their neighbours. Planes that are only close to a wall are
  /// not.
  bool ends_on_walls() const;
  /// The largest root mean square of an end plane, and of any plane.
  double end_speed() const;
  double top_speed() const;
  /// The speed of the third plane from an end over that of the second, at the end where that is
  /// more.
  double wall_growth() const;

 private:
  static constexpr Index most_repeated = 12;

  std::size_t axis_;
  Index count_ = 0;
  // Each is a sum over the components of a plane's mean square.
  std::vector<double> steps_;  // from each plane to the next; the last is to the first
  std::vector<double> squares_;
  std::vector<double> variances_;
  std::array<double, most_repeated + 1> overlaps_{};  // between the last so many and the first
  std::array<double, most_repeated + 1> shifts_{};    // between the first so many and the next
  double mirror_ = 0;                                 // between the second and the last but one
  std::array<double, 2> kinks_{};  // across the ends, with the last plane and without
};

}  // namespace mzles
