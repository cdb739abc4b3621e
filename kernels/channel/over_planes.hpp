// From the sums and peaks of each plane to those of a member.
#pragma once

#include <numbers>

#include "kernels/channel/plql.hpp"

namespace mzles {

struct LargestOverPlanes {
  const double* peaks;
  Index planes;
  double* largest;

  template <class Team>
  MZLES_KERNEL void operator()(Index member, const Team& team) const {
    const double peak =
        largest_of(team, planes, [&](Index j) { return peaks[member * planes + j]; });
    once(team, [&] { largest[member] = peak; });
  }
};

template <std::size_t Count>
struct AverageOverPlanes {
  PlaneMeans means;
  const Sums<Count>* plane_sums;
  Sums<Count>* sums;

  template <class Team>
  MZLES_KERNEL void operator()(Index member, const Team& team) const {
    const Sums<Count> mean = means.of(plane_sums, member, team);
    once(team, [&] { sums[member] = mean; });
  }
};

template <class Real>
struct ChoosePlaneStep {
  PlaneMeans means;
  const Sums<2>* squares;
  Real* steps;

  template <class Team>
  MZLES_KERNEL void operator()(Index member, const Team& team) const {
    const Sums<2> mean = means.of(squares, member, team);
    once(team, [&] { steps[member] = Real(difference_step<Real>(mean[0], mean[1])); });
  }
};

/// PLQL's fastest damping between walls. Both figures are empirical, from Arnoldi iterations.
struct ChannelStiffness {
  double bound;   // keeps an adaptive step safe
  double likely;  // about the true rho, which a fixed step is judged by

  /// From the square of the fluctuations' lambda, and the largest mean of sum_i (u_i pi / dx_i)^2
  /// on a plane. The mean follows rho twice as closely in turbulence, but misses a lone spot.
  MZLES_KERNEL static ChannelStiffness of(double peak_square, double mean_square) {
    const double bound = 0.15 * peak_square;
    return {bound, smaller(larger(2 * mean_square, 0.06 * peak_square), bound)};
  }
};

/// From the planes' sums and peaks to a member's sums, lambda and rho.
struct CombinePlanes {
  PlaneMeans means;
  const PlaneSums* plane_sums;
  const double* peaks;
  PlqlSums* sums;
  double* rates;
  ChannelStiffness* stiffness;

  template <class Team>
  MZLES_KERNEL void operator()(Index member, const Team& team) const {
    const PlaneSums mean = means.of(plane_sums, member, team);
    // lambda, that of the fluctuations alone, and their mean square on a plane
    const Sums<3> largest = largest_of(team, means.count, [&](Index j) {
      const double peak = peaks[member * means.count + j];
      const PlaneSums& plane = plane_sums[member * means.count + j];
      const double cutoff = std::numbers::pi / means.planes[j].spacing;
      return Sums<3>{peak + plane[plane_sum::mean_rate], peak,
                     plane[plane_sum::swept_square] + cutoff * cutoff * plane[plane_sum::v_square]};
    });
    once(team, [&] {
      sums[member][plql::test_b] = mean[plane_sum::test_b];
      sums[member][plql::test_w] = mean[plane_sum::test_w];
      sums[member][plql::u_square] = mean[plane_sum::u_square];
      sums[member][plql::b_square] = mean[plane_sum::b_square];
      rates[member] = largest[0];
      stiffness[member] = ChannelStiffness::of(largest[1] * largest[1], largest[2]);
    });
  }
};

struct ChannelPlqlStiffness {
  const PlqlSums* sums;
  const PlqlSums* velocity_sums;
  const ChannelStiffness* values;

  MZLES_KERNEL double operator()(Index member) const { return values[member].bound; }
  MZLES_KERNEL double likely(Index member) const { return values[member].likely; }
};

}  // namespace mzles
