// The functors of the eddy viscosities between walls, where each plane has its own mixing length.
#pragma once

#include <cmath>

#include "kernels/channel/planes.hpp"
#include "kernels/core/case_state.hpp"
#include "kernels/terms/eddy_viscosity.hpp"
#include "kernels/terms/gradient_viscosity.hpp"

namespace mzles {

template <class Flow, class Real>
struct LoadPlaneStrain {
  FieldView<Real> velocity;

  template <class Mode>
  MZLES_KERNEL auto operator()(const Mode& mode) const {
    const auto strain = Flow::strain(gradient_of(mode.k, read<plane_components>(mode, velocity)));
    if constexpr (has_scalar<Flow>) {
      return joined(strain, scalar_gradient_of(mode.k, read<2>(mode, velocity, scalar_on_planes)));
    } else {
      return strain;
    }
  }
};

template <class Real>
struct LoadPlaneGradient {
  FieldView<Real> velocity;

  template <class Mode>
  MZLES_KERNEL auto operator()(const Mode& mode) const {
    return without_dv_dy(gradient_of(mode.k, read<plane_components>(mode, velocity)));
  }
};

/// With each plane's own cell.
template <class Rule, class Flow, class Real>
struct GradientFluxOnPlanes : GradientFlux<Rule, Flow, Real> {
  const Cell<Real>* cells;

  MZLES_KERNEL GradientFluxOnPlanes on_layer(Index layer) const { return {{cells[layer]}, cells}; }
};

/// For the components of one field.
template <int Count, class Real>
struct ScalePlanes {
  const double* scales;
  FieldView<Real> force;
  int first;

  template <class Mode>
  MZLES_KERNEL void operator()(const Mode& mode) const {
    const auto scale = Real(scales[mode.member * force.layers + mode.layer]);
    write(mode, force, scaled(scale, read<Count>(mode, force, first)), first);
  }
};

/// The fit of an eddy viscosity whose largest value on plane j is viscosity(j), with kx^2 + kz^2 up
/// to `corner`. Arnoldi iterations put Smagorinsky's true rho at 0.23 to 0.42 of this bound.
template <class Team, class Viscosity>
MZLES_KERNEL ClosureFit fit_over_planes(const PlaneMeans& planes, double corner, double coefficient,
                                        const Team& team, const Viscosity& viscosity) {
  const double largest = largest_of(team, planes.count, [&](Index j) {
    const double across = std::numbers::pi / planes.planes[j].spacing;
    return eddy_stiffness(viscosity(j), corner + across * across);
  });
  return {.coefficient = coefficient, .stiffness = largest, .likely_stiffness = 0.4 * largest};
}

/// The mixing lengths of a member's planes.
struct PlaneLengths {
  const Plane* planes;
  Index count;
  double cell;          // dx dz
  double corner;        // the largest kx^2 + kz^2
  const double* peaks;  // of |S|^2
  double* scales;       // what multiplies the eddy force: (C_s Delta)^2 / c
  double stiffness_share = 1;

  /// A scalar has scales of its own, and its diffusivity does not double along its gradient.
  PlaneLengths of_field(int field, Index members) const {
    return {
        planes, count, cell, corner, peaks, scales + field * members * count, field == 0 ? 1 : 0.5};
  }

  MZLES_KERNEL double width_squared(Index j) const {
    return std::pow(cell * planes[j].spacing, 2.0 / 3);
  }

  template <class Team>
  MZLES_KERNEL ClosureFit fit(Index member, double coefficient, const Team& team) const {
    return fit_over_planes({planes, count}, corner, coefficient, team, [&](Index j) {
      return stiffness_share * scales[member * count + j] * std::sqrt(peaks[member * count + j]);
    });
  }
};

template <class Real>
struct DampNearWalls {
  const CaseState* states;
  FieldView<Real> u;
  PlaneLengths lengths;
  ClosureFit* fits;
  double prandtl;

  template <class Mode, class Team>
  MZLES_KERNEL void operator()(const Mode& mode, const Team& team) const {
    constexpr double damping_length = 25;
    const CaseState& state = states[mode.member];
    const double re_tau = std::sqrt(wall_slopes(mode, team, u).size() / state.viscosity());
    team.for_each(lengths.count, [&](Index j) {
      const double damping =
          std::expm1((absolute(lengths.planes[j].y) - 1) * re_tau / damping_length);
      lengths.scales[mode.member * lengths.count + j] =
          damping * damping * lengths.width_squared(j);
    });
    const ClosureFit fit =
        lengths.fit(mode.member, state.closure_constant * state.closure_constant / prandtl, team);
    once(team, [&] { fits[mode.member] = fit; });
  }
};

template <int Fields>
struct FitEachPlane {
  const Sums<std::size_t{2} * Fields>* sums;
  int first;  // of the field's two
  PlaneLengths lengths;
  ClosureFit* fits;

  template <class Team>
  MZLES_KERNEL void operator()(Index member, const Team& team) const {
    const auto on_plane = [&](Index j) {
      const auto& own = sums[member * lengths.count + j];
      return dynamic_fit(own[first], own[first + 1], 0);
    };
    // The volume mean of C_s^2, and the planes on which it was negative
    const Sums<2> totals = sum_of(team, lengths.count, [&](Index j) {
      return Sums<2>{lengths.planes[j].weight * on_plane(j).coefficient / lengths.width_squared(j),
                     on_plane(j).clipping == Clipping::negative ? 1.0 : 0.0};
    });
    const double mean = totals[0];
    team.for_each(lengths.count, [&](Index j) {
      lengths.scales[member * lengths.count + j] = on_plane(j).coefficient / (mean > 0 ? mean : 1);
    });
    ClosureFit fit = lengths.fit(member, mean, team);
    if (!(mean > 0)) {
      fit.clipping = totals[1] > 0 ? Clipping::negative : Clipping::unresolved;
    }
    once(team, [&] { fits[member] = fit; });
  }
};

}  // namespace mzles
