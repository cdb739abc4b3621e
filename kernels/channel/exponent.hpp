// The exponent p of tau ~ k_c^-p between walls, measured with a second test filter as in the
// scale-dependent model of Porte-Agel, Meneveau and Parlange (2000). With s the test ratio, and the
// sums of Germano's identity at the ratios s and s^2, it is the p at which both give the same c:
//
//   Pi_1 / (A_1 + s^p R_1) = Pi_2 / (A_2 + s^2p R_2)      A = <u', PLQL u>      R = |r'|^2
//
// The second filter keeps few modes, so the sums are means over time, with a memory of h / u_tau.
#pragma once

#include <cmath>

#include "kernels/channel/plql.hpp"
#include "kernels/core/case_state.hpp"

namespace mzles {

/// Where each is among the closure's means.
namespace exponent_mean {
inline constexpr std::size_t first = 0;  // Pi, A and R
inline constexpr std::size_t second = 3;
inline constexpr std::size_t filled = 6;  // the share of the memory that has been filled
}  // namespace exponent_mean

inline constexpr double exponent_at_start = 2;

/// From 1 to 3. It moves from its start to the estimate while half of the memory fills.
MZLES_KERNEL double measured_exponent(const ClosureMeans& means, double ratio) {
  const double* first = means.data() + exponent_mean::first;
  const double* second = means.data() + exponent_mean::second;
  if (first[0] <= 0 || second[0] <= 0 || first[2] <= 0 || second[2] <= 0) {
    return exponent_at_start;
  }
  // The larger root of a quadratic in s^p; where it has none, the two c are nearest at its vertex.
  const double transfers = second[0] / first[0];
  const double vertex = transfers * first[2] / (2 * second[2]);
  const double product = (second[1] - transfers * first[1]) / second[2];
  const double root = vertex + std::sqrt(larger(vertex * vertex - product, 0.0));
  const double estimate = smaller(larger(std::log(root) / std::log(ratio), 1.0), 3.0);
  const double trust = smaller(2 * means[exponent_mean::filled], 1.0);
  return exponent_at_start + trust * (estimate - exponent_at_start);
}

/// Over the first test band: what the modes between the two filters add to Pi, and the second's A.
template <class Real>
struct SecondLevelTerms {
  StorePlanePlql<Real> plql;
  Band second;

  template <class Mode>
  MZLES_KERNEL auto operator()(const Mode& mode) const {
    const auto filter = mode.inside(second);
    std::array terms{(1 - filter) * resolved_work(mode, plql.velocity, plql.b, plql.test),
                     typename Mode::Value{}};
    if (mode.touches(second)) {
      terms[1] = filter * work_of(read<plane_components>(mode, plql.velocity),
                                  read<plane_components>(mode, plql.w));
    }
    return terms;
  }
};

/// Takes the field at the start of a step into the means, unless its sums are round-off.
template <class Real, std::size_t Fields>
struct RememberTestLevels {
  CaseState* states;
  const ClosureFit* fits;
  FieldView<Real> velocity;
  PlaneMeans means;
  const PlqlSums* sums;
  const Sums<Fields>* leaks;
  const Sums<2>* second_sums;  // of each plane
  const Sums<1>* second_leaks;

  template <class Mode, class Team>
  MZLES_KERNEL void operator()(const Mode& mode, const Team& team) const {
    const Index member = mode.member;
    CaseState& state = states[member];
    if (!state.attempt.is_active || fits[member].clipping == Clipping::unresolved) {
      return;
    }
    const Sums<2> second = means.of(second_sums, member, team);
    once(team, [&] {
      const double transfer = -sums[member][plql::test_b];
      const std::array<double, exponent_mean::filled + 1> now{transfer,
                                                              sums[member][plql::test_w],
                                                              leaks[member][0],
                                                              transfer + second[0],
                                                              second[1],
                                                              second_leaks[member][0],
                                                              1};
      // dU/dy on the planes next to the walls
      const double shear = absolute<double>(mode.mean(velocity, 3, 0)) +
                           absolute<double>(mode.mean(velocity, 3, means.count - 1));
      const double share =
          -std::expm1(-state.attempt.dt * std::sqrt(state.viscosity() * shear / 2));
      for (std::size_t i = 0; i < now.size(); ++i) {
        state.clock.closure_means[i] += share * (now[i] - state.clock.closure_means[i]);
      }
    });
  }
};

}  // namespace mzles
