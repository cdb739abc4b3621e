// What a channel adds to the spectra and the history. Shells are rings in x and z, and means are
// over the volume.
#pragma once

#include "kernels/channel/planes.hpp"
#include "kernels/core/case_state.hpp"
#include "kernels/terms/shell_terms.hpp"

namespace mzles {

struct MeanFlow {
  double bulk_velocity = 0;
  double wall_slope = 0;  // WallSlopes::inward
  double square = 0;
  double closure_term = 0;  // the mean of w along x
  double other_terms = 0;   // and that of the listed terms
  double shear = 0;         // WallSlopes::shear
  WallSlopes scalar = {};
  double custom_power = 0;  // of a force of the caller's
};

template <class Real>
struct MeasureMeanFlow {
  const Plane* planes;
  FieldView<Real> u;
  FieldView<Real> velocity;
  FieldView<Real> w;
  FieldView<Real> others;
  MeanFlow* flows;
  FieldView<Real> custom;
  const ClosureFit* custom_fits;

  template <class Mode, class Team>
  MZLES_KERNEL void operator()(const Mode& mode, const Team& team) const {
    const double square = sum_of(team, velocity.layers, [&](Index j) {
      const double along = mode.mean(velocity, 0, j);
      const double across = mode.mean(velocity, 2, j);
      return planes[j].weight * (along * along + across * across);
    });
    const WallSlopes slopes = wall_slopes(mode, team, u);
    const WallSlopes scalar = series_components(velocity) > 3
                                  ? wall_slopes(mode, team, u, scalar_in_series)
                                  : WallSlopes{};
    MeanFlow flow{bulk_velocity(mode, team, u),
                  slopes.inward,
                  square,
                  w.components > 0 ? bulk_velocity(mode, team, w) : 0,
                  others.components > 0 ? bulk_velocity(mode, team, others) : 0,
                  slopes.shear,
                  scalar};
    if (custom.components > 0) {
      flow.other_terms += bulk_velocity(mode, team, custom);
      flow.custom_power = custom_fits[mode.member].work.power;
    }
    once(team, [&] { flows[mode.member] = flow; });
  }
};

/// All fields are on the planes. The square leaves the mean flow out, which would drown a small
/// disturbance.
template <class Real>
struct ChannelShellTerms {
  const Plane* planes;
  FieldView<Real> velocity;
  FieldView<Real> b;
  FieldView<Real> w;

  template <class Mode>
  MZLES_KERNEL auto operator()(Mode mode) const {
    std::array<typename Mode::Value, shell::count> terms{};
    for (; mode.layer < velocity.layers; ++mode.layer) {
      const auto weight = Real(planes[mode.layer].weight);
      const auto u = read<3>(mode, velocity);
      const auto gradient = gradient_of(mode.k, read<plane_components>(mode, velocity));
      terms[shell::square] += weight * inner(u, u);
      terms[shell::gradient] += weight * inner(gradient, gradient);
      terms[shell::transfer] += weight * inner(u, read<3>(mode, b));
      if (w.components > 0) {
        terms[shell::subgrid] += weight * inner(u, read<3>(mode, w));
      }
    }
    terms[shell::square] *= 1 - mode.inside(Band{});
    return terms;
  }
};

/// The means over the volume of terms whose fields are on the planes.
template <class Real, class Terms>
struct OverPlanes {
  const Plane* planes;
  Index count;
  Terms terms;

  template <class Mode>
  MZLES_KERNEL auto operator()(Mode mode) const {
    decltype(terms(mode)) sums{};
    for (; mode.layer < count; ++mode.layer) {
      const auto own = terms(mode);
      for (std::size_t i = 0; i < sums.size(); ++i) {
        sums[i] += Real(planes[mode.layer].weight) * own[i];
      }
    }
    return sums;
  }
};

}  // namespace mzles
