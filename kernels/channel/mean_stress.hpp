// The mean shear stress of the unresolved modes, which PLQL cannot carry, as it has no mean:
//
//   sigma = (|h|^2 / |u - U|^2) <h_x h_y>      force = -d sigma / dy along x
//
// h is u outside the test filter, and the means are over each plane. It is a heuristic: the
// unresolved band is to the test band as that is to all fluctuations. A scalar gets the same
// share of the flux <h_theta h_y>.
//
// Eddies that are attached to a wall reach out from it in proportion to their size (Townsend,
// 1976). The unresolved ones are smaller than h by the test ratio s, so they carry their stress s
// times nearer to the wall. The attached form therefore takes sigma from the height |y|^s.
#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

#include "kernels/channel/convection.hpp"
#include "kernels/core/case_state.hpp"

namespace mzles {

/// |u - U|^2, |h|^2 and <h_x h_y>
using MeanStressSums = Sums<3>;

template <class Real>
struct MeanStressTerms {
  FieldView<Real> velocity;
  Band test;
  int carried;

  template <class Mode>
  MZLES_KERNEL auto operator()(const Mode& mode) const {
    const auto u = read_fluctuation<3>(mode, velocity);
    const auto outside = 1 - mode.inside(test);
    return std::array{inner(u, u), outside * inner(u, u),
                      outside * inner(mode.read(velocity, carried), u[1])};
  }
};

/// Where a plane takes its stress from: between the plane `below` and the next.
struct StressSource {
  Index below;
  double share;  // of the next
};

/// With a power of 1, each plane is its own source. The planes are evenly spaced in acos(-y).
inline std::vector<StressSource> stress_sources(const std::vector<Plane>& planes, double power) {
  const Index count = std::ssize(planes);
  std::vector<StressSource> sources;
  for (const Plane& plane : planes) {
    const double y = std::copysign(std::pow(std::abs(plane.y), power), plane.y);
    const double place = std::acos(-y) / std::numbers::pi * static_cast<double>(count) - 0.5;
    const Index below = std::clamp<Index>(static_cast<Index>(place), 0, count - 2);
    sources.push_back({below, place - static_cast<double>(below)});
  }
  return sources;
}

/// Adds that force over c to w on the planes. Where a guard has set c to 0, there is none.
template <class Real>
struct AddMeanStress {
  const MeanStressSums* plane_sums;
  const StressSource* sources;
  const ClosureFit* fits;
  FieldView<Real> w;
  int place;  // of the flux in w

  template <class Mode, class Team>
  MZLES_KERNEL void operator()(const Mode& mode, const Team& team) const {
    const double c = fits[mode.member].coefficient;
    const auto flux = mode.column(w, place);
    const auto stress_on = [&](Index j) {
      const auto& [all, band, shear] = plane_sums[mode.member * w.layers + j];
      return all > 0 ? band / all * shear : 0;
    };
    team.for_each(c > 0 ? w.layers : 0, [&](Index j) {
      const auto [below, share] = sources[j];
      const double stress = (1 - share) * stress_on(below) + share * stress_on(below + 1);
      flux[j].re -= Real(stress / c) * mode.inside(Band{});
    });
  }
};

}  // namespace mzles
