// Advection by a uniform velocity U only turns each mode, by exp(-i k.U t). Under a tolerance that
// is done exactly, and the stages step what is left: N + i k.U u. The fields stay in the frame at
// rest.
#pragma once

#include "kernels/core/chebyshev.hpp"
#include "kernels/core/storage.hpp"
#include "kernels/core/totals.hpp"
#include "kernels/core/turn.hpp"

namespace mzles {

/// U along x, y and z, and its part of lambda. It is taken anew in each step.
using Frame = Sums<4>;
inline constexpr std::size_t frame_rate = 3;

/// U is the mean over the domain. These terms are for the mode k = 0 alone.
template <int Velocities, class Real>
struct FrameTerms {
  FieldView<Real> u;
  Wavevector<Real> cutoff;

  template <class Mode>
  MZLES_KERNEL auto operator()(Mode mode) const {
    std::array<typename Mode::Value, 4> frame{};
    for (int i = 0; i < Velocities; ++i) {
      const int axis = axis_of(Velocities, i);
      for (mode.layer = 0; mode.layer < u.layers; mode.layer += 2) {
        frame[axis] += Real(chebyshev_mean(mode.layer)) * mode.read(u, i).re;
      }
      frame[frame_rate] += cutoff[axis] * absolute(frame[axis]);
    }
    return frame;
  }
};

/// k.U
template <class Real, class Value>
MZLES_KERNEL Value frequency_in(const Frame& frame, const Wavevector<Value>& k) {
  return Real(frame[0]) * k[0] + Real(frame[1]) * k[1] + Real(frame[2]) * k[2];
}

/// What the frame does to one mode in a stage.
template <class Value>
struct FrameTurn {
  Value frequency{};        // k.U
  Complex<Value> change{};  // exp(-i k.U span) - 1

  template <class Real>
  MZLES_KERNEL static FrameTurn over(double span, const Wavevector<Value>& k, const Frame& frame) {
    const auto along = frequency_in<Real>(frame, k);
    return {along, turn_minus_one<Real>(Real(-span) * along)};
  }

  /// Takes the advection by U out of b.
  template <class Mode, class Real>
  MZLES_KERNEL void leave_out(const Mode& mode, const FieldView<Real>& u,
                              const FieldView<Real>& b) const {
    for (int i = 0; i < u.components; ++i) {
      auto& entry = mode.column(b, i)[mode.layer];
      put(entry, get(entry) + times_i(frequency * get(mode.column(u, i)[mode.layer])));
    }
  }

  template <class Mode, class Real>
  MZLES_KERNEL void move(const Mode& mode, const FieldView<Real>& field) const {
    for (int i = 0; i < field.components; ++i) {
      auto& entry = mode.column(field, i)[mode.layer];
      put(entry, turned(get(entry), change));
    }
  }
};

}  // namespace mzles
