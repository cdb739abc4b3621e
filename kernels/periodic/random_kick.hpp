// A force that is white in time, as a kick at the end of each accepted step:
//
//   u <- u + sqrt(2 P dt g / n) P(xi)      g = (1 - exp(-x)) / x      x = -2 L dt
//
// Each component of xi has a random phase of its own, and n counts the forced degrees of freedom.
// So the mean power is P whatever the step, and with g a mode that only decays gets its exact
// variance. The phases follow from the seed, the step's number and the mode alone, by Philox
// (Salmon, Moraes, Dror and Shaw, 2011), so they need no state.
#pragma once

#ifdef __CUDACC__
#define R123_CUDA_DEVICE __host__ __device__
#endif
#include <Random123/philox.h>

#include "kernels/periodic/forcing.hpp"
#include "kernels/periodic/stage_update.hpp"

namespace mzles {

MZLES_KERNEL bool is_kicked(const CaseState& state) {
  return state.attempt.is_active && !state.attempt.is_open;
}

/// Tells the budget of the energy the most that a kick can add to |u|.
struct CountKick {
  CaseState* states;
  Stirring stirring;

  MZLES_KERNEL void operator()(Index member) const {
    if (CaseState& state = states[member]; is_kicked(state)) {
      state.pushed += 2 * std::sqrt(stirring.strength(state) * state.attempt.dt);
    }
  }
};

template <class Flow, class Real>
struct RandomKick {
  const CaseState* states;
  FieldView<Real> u;
  Stirring stirring;
  double freedoms;

  template <class Mode>
  MZLES_KERNEL void operator()(const Mode& mode) const {
    using Value = typename Mode::Value;
    const CaseState& state = states[mode.member];
    if (!is_kicked(state)) {
      return;
    }
    const Value inside = mode.inside(u.band) * stirring.inside<Real>(squared(mode.k));
    const Value x = decay_exponents<Real>(mode, state.velocity().linear, &state.friction,
                                          2 * state.attempt.dt)[0];
    const Value g = x != 0 ? exp_minus_one(x) / (x != 0 ? x : Value{} + 1) : Value{} + 1;
    const Value size =
        inside * square_root(Real(2 * stirring.strength(state) * state.attempt.dt / freedoms) * g);
    write(mode, u,
          read<Flow::velocities>(mode, u) +
              scaled(size, Flow::project(mode.k, phases(mode, state, inside))));
  }

 private:
  template <class Mode, class Value>
  MZLES_KERNEL auto phases(const Mode& mode, const CaseState& state, const Value& inside) const {
    const auto word = [](Index value) { return static_cast<std::uint32_t>(value); };
    const auto seed = static_cast<Index>(state.term_numbers[stirring.first + 1]);
    const Index step = state.clock.step;
    std::array<Value, Flow::velocities> angles{};
    for (int lane = 0; lane < lane_count<Value>(); ++lane) {
      if (lane_of(inside, lane) == 0) {
        continue;
      }
      // In the plane nz = 0, the mode at -k is the conjugate.
      const auto nz = static_cast<Index>(lane_of(mode.nz, lane));
      const Index sign = nz == 0 && (mode.nx < 0 || (mode.nx == 0 && mode.ny < 0)) ? -1 : 1;
      const philox4x32_ctr_t bits =
          philox4x32_R(10, {{word(sign * mode.nx), word(sign * mode.ny), word(nz), word(step)}},
                       {{word(seed), word((seed >> 32) ^ (step >> 32 << 22))}});
      for (int i = 0; i < Flow::velocities; ++i) {
        set_lane(angles[i], lane,
                 Real(static_cast<double>(sign) * 2 * std::numbers::pi * 0x1p-32 * bits.v[i]));
      }
    }
    Coefficients<Value, Flow::velocities> xi{};
    for (int i = 0; i < Flow::velocities; ++i) {
      xi[i] = turn_minus_one<Real>(angles[i]);
      xi[i].re += 1;
    }
    return xi;
  }
};

}  // namespace mzles
