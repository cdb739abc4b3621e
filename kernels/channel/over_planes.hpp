// From the sums and peaks of each plane to those of a member.
#pragma once

#include "kernels/channel/plql.hpp"

namespace mzles {

struct LargestOverPlanes {
  const double* peaks;
  Index planes;
  double* largest;

  MZLES_KERNEL void operator()(Index member) const {
    double peak = 0;
    for (Index j = 0; j < planes; ++j) {
      peak = peak_with(peak, peaks[member * planes + j]);
    }
    largest[member] = peak;
  }
};

struct AverageOverPlanes {
  PlaneMeans means;
  const Sums<1>* plane_sums;
  Sums<1>* sums;

  MZLES_KERNEL void operator()(Index member) const { sums[member] = means.of(plane_sums, member); }
};

template <class Real>
struct ChoosePlaneStep {
  PlaneMeans means;
  const Sums<2>* squares;
  Real* steps;

  MZLES_KERNEL void operator()(Index member) const {
    const Sums<2> mean = means.of(squares, member);
    steps[member] = Real(difference_step<Real>(mean[0], mean[1]));
  }
};

/// From the planes' sums and peaks to a member's sums, lambda and rho.
struct CombinePlanes {
  PlaneMeans means;
  const PlaneSums* plane_sums;
  const double* peaks;
  PlqlSums* sums;
  double* rates;
  double* stiffness;
  double stiffness_bound;  // rho over the square of the fluctuations' lambda

  MZLES_KERNEL void operator()(Index member) const {
    const PlaneSums mean = means.of(plane_sums, member);
    sums[member][plql::test_b] = mean[plane_sum::test_b];
    sums[member][plql::test_w] = mean[plane_sum::test_w];
    sums[member][plql::u_square] = mean[plane_sum::u_square];
    sums[member][plql::b_square] = mean[plane_sum::b_square];
    double rate = 0;
    double fluctuating = 0;
    for (Index slab = member * means.count; slab < (member + 1) * means.count; ++slab) {
      rate = peak_with(rate, peaks[slab] + plane_sums[slab][plane_sum::mean_rate]);
      fluctuating = peak_with(fluctuating, peaks[slab]);
    }
    rates[member] = rate;
    stiffness[member] = stiffness_bound * fluctuating * fluctuating;
  }
};

struct ChannelPlqlStiffness {
  const PlqlSums* sums;
  const double* values;

  MZLES_KERNEL double operator()(Index member) const { return values[member]; }
};

}  // namespace mzles
