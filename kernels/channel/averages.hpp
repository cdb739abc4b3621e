// The running sums of a channel's statistics. Each step adds its starting field, times its length.
// Where the closure acts between steps, that is the field halfway through its impulse.
#pragma once

#include "kernels/channel/planes.hpp"
#include "kernels/core/case_state.hpp"

namespace mzles {

/// What is summed over each batch of time. Batch means give the standard errors.
namespace bulk {
inline constexpr Index time = 0;
inline constexpr Index steps = 1;
inline constexpr Index wall_slope = 2;
inline constexpr Index velocity = 3;
inline constexpr Index coefficient = 4;
inline constexpr Index tau = 5;
inline constexpr Index pressure_gradient = 6;
inline constexpr Index closure_force = 7;
inline constexpr Index count = 8;
}  // namespace bulk

/// uu, vv, ww and uv.
inline constexpr int moment_count = 4;

/// One batch's sums of the profiles: the time that they cover, the Chebyshev series of U, W, the
/// closure's streamwise force and a scalar's mean, and then the moments on each plane.
template <class Double>
struct BatchProfiles {
  static constexpr int series_count = 4;

  Double* values;
  Index modes;
  Index planes;

  MZLES_KERNEL Index size() const { return 1 + series_count * modes + moment_count * planes; }
  MZLES_KERNEL BatchProfiles of(Index batch) const {
    return {values + batch * size(), modes, planes};
  }
  MZLES_KERNEL Double& time() const { return values[0]; }
  MZLES_KERNEL Double* series(int number) const { return values + 1 + number * modes; }
  MZLES_KERNEL Double* moments() const { return series(series_count); }
};

/// One member's sums of the mean flow, laid out in doubles: the length of a batch, the batches,
/// and the Chebyshev series of U, W and the closure's streamwise force. On the device, each batch's
/// sums of ClosureFit::own follow, and then its BatchProfiles.
template <class Double>
struct MeanSums {
  static constexpr Index batches = 32;
  static constexpr int profiles = 3;
  static constexpr Index own_count = std::tuple_size_v<decltype(ClosureFit::own)>;
  static constexpr Index own_size = batches * own_count;

  Double* values;
  Index modes;
  Index planes = 0;

  MZLES_KERNEL static Index size(Index modes) {
    return 1 + batches * bulk::count + profiles * modes;
  }
  MZLES_KERNEL Index profiles_size() const {
    return batches * BatchProfiles<Double>{nullptr, modes, planes}.size();
  }
  MZLES_KERNEL Index device_size() const { return size(modes) + own_size + profiles_size(); }

  MZLES_KERNEL MeanSums of(Index member) const {
    return {values + member * device_size(), modes, planes};
  }
  MZLES_KERNEL Double& span() const { return values[0]; }
  MZLES_KERNEL Double* batch(Index number) const { return values + 1 + number * bulk::count; }
  MZLES_KERNEL Double* profile(int number) const { return batch(batches) + number * modes; }
  MZLES_KERNEL Double* own(Index number) const { return profile(profiles) + number * own_count; }

  MZLES_KERNEL BatchProfiles<Double> profiles_of(Index number) const {
    return BatchProfiles<Double>{own(batches), modes, planes}.of(number);
  }

  /// Gives the step under way a batch. When all are full, neighbours are merged.
  MZLES_KERNEL void make_room(const CaseState& state) const {
    if (span() == 0) {
      span() = state.attempt.dt;
    }
    for (; age(state) >= batches * span(); span() *= 2) {
      merge(batch(0), bulk::count);
      merge(own(0), own_count);
      merge(own(batches), profiles_of(0).size());
    }
  }

  /// That batch.
  MZLES_KERNEL Index current(const CaseState& state) const {
    return smaller(static_cast<Index>(age(state) / span()), batches - 1);
  }

  /// Of batches with so many sums each.
  MZLES_KERNEL static void merge(Double* sums, Index count) {
    for (Index number = 0; number < batches; ++number) {
      for (Index i = 0; i < count; ++i) {
        const Index first = 2 * number * count + i;
        sums[number * count + i] = 2 * number < batches ? sums[first] + sums[first + count] : 0;
      }
    }
  }

 private:
  MZLES_KERNEL static double age(const CaseState& state) {
    return state.attempt.start + state.attempt.dt / 2 - state.statistics_from;
  }
};

MZLES_KERNEL bool is_sampled(const CaseState& state) {
  return state.attempt.is_active &&
         state.attempt.start + state.attempt.dt / 2 > state.statistics_from;
}

template <class Real>
struct AddToMeans {
  const CaseState* states;
  const ClosureFit* fits;
  FieldView<Real> u;
  FieldView<Real> w;
  MeanSums<double> all;
  bool is_split;  // the coefficient is then g h c

  template <class Mode, class Team>
  MZLES_KERNEL void operator()(const Mode& mode, const Team& team) const {
    const CaseState& state = states[mode.member];
    if (!is_sampled(state)) {
      return;
    }
    const double dt = state.attempt.dt;
    const MeanSums<double> sums = all.of(mode.member);
    const bool has_closure = w.components > 0;
    const double c = state.velocity().coefficient;
    const double impulse = dt * (is_split ? c / state.attempt.split_span : c);
    const auto mean = [&](int component, Index n) {
      return mode.mean(u, component, n) + (is_split ? c / 2 * mode.mean(w, component, n) : 0);
    };
    once(team, [&] { sums.make_room(state); });
    const Index number = sums.current(state);
    team.for_each(u.layers, [&](Index n) {
      const std::array more{dt * mean(0, n), dt * mean(2, n),
                            has_closure ? impulse * mode.mean(w, 0, n) : 0};
      for (int i = 0; i < sums.profiles; ++i) {
        sums.profile(i)[n] += more[i];
        sums.profiles_of(number).series(i)[n] += more[i];
      }
    });
    const double force = has_closure ? bulk_velocity(mode, team, w) : 0;
    WallSlopes slopes = wall_slopes(mode, team, u);
    if (is_split) {
      const WallSlopes more = wall_slopes(mode, team, w);
      slopes = {slopes.inward + c / 2 * more.inward, slopes.shear + c / 2 * more.shear};
    }
    const double slope = state.wall_velocity.slope != 0 ? slopes.size() : slopes.inward;
    const double velocity = bulk_velocity(mode, team, u) + (is_split ? c / 2 * force : 0);
    once(team, [&] {
      sums.profiles_of(number).time() += dt;
      double* batch = sums.batch(number);
      batch[bulk::time] += dt;
      batch[bulk::steps] += 1;
      batch[bulk::wall_slope] += dt * slope;
      batch[bulk::velocity] += dt * velocity;
      batch[bulk::coefficient] += dt * (is_split ? fits[mode.member].coefficient : c);
      batch[bulk::tau] += dt * fits[mode.member].tau;
      batch[bulk::closure_force] += impulse * force;
      for (Index i = 0; i < sums.own_count; ++i) {
        sums.own(number)[i] += dt * fits[mode.member].own[i];
      }
    });
  }
};

/// For each mode on each plane, and it gives what it has added. The real part is the sum, and the
/// imaginary part what rounding took from it (Kahan, 1965).
template <class Real>
struct AddToMoments {
  const CaseState* states;
  FieldView<Real> velocity;
  FieldView<Real> moments;
  double share;  // of the step: a half on either side of an impulse

  template <class Mode>
  MZLES_KERNEL auto operator()(const Mode& mode) const {
    const CaseState& state = states[mode.member];
    std::array<typename Mode::Value, moment_count> added{};
    if (!is_sampled(state)) {
      return added;
    }
    const auto [u, v, w] = read<3>(mode, velocity);
    const std::array products{inner(u, u), inner(v, v), inner(w, w), inner(u, v)};
    for (int i = 0; i < moment_count; ++i) {
      auto& sum = mode.column(moments, i)[mode.layer];
      added[i] = Real(share * state.attempt.dt) * products[i];
      const auto addition = added[i] + sum.im;
      const auto total = sum.re + addition;
      sum = {total, addition - (total - sum.re)};
    }
    return added;
  }
};

/// Gives the batch what a step has added to each plane's moments, before any impulse and after it.
/// The team then goes on to other work.
template <class Next>
struct AddToBatchMoments {
  const CaseState* states;
  const Sums<moment_count>* before;  // or null
  const Sums<moment_count>* after;   // null in the later stages
  MeanSums<double> all;
  Next next;

  template <class Mode, class Team>
  MZLES_KERNEL void operator()(const Mode& mode, const Team& team) const {
    if (const CaseState& state = states[mode.member]; after != nullptr && is_sampled(state)) {
      const MeanSums<double> sums = all.of(mode.member);
      double* moments = sums.profiles_of(sums.current(state)).moments();
      team.for_each(moment_count * all.planes, [&](Index at) {
        const Index slab = mode.member * all.planes + at / moment_count;
        moments[at] += after[slab][at % moment_count] +
                       (before != nullptr ? before[slab][at % moment_count] : 0);
      });
    }
    next(mode, team);
  }
};

}  // namespace mzles
