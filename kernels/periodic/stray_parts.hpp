// Round-off leaves two stray parts in a velocity: one that is divergent, and one that is not real
// on the grid. The resolved term does not advect them, so nothing else may make them grow.
#pragma once

#include "kernels/core/convolve.hpp"
#include "kernels/core/moving_frame.hpp"

namespace mzles {

/// u without them.
template <class Flow, class Mode, class Real>
MZLES_KERNEL auto read_proper(const Mode& mode, const FieldView<Real>& u) {
  Coefficients<typename Mode::Value, Flow::velocities> real{};
  for (int i = 0; i < Flow::velocities; ++i) {
    real[i] = Real(0.5) * (mode.read(u, i) + mode.read_mirrored(u, i));
  }
  return Flow::project(mode.k, real);
}

/// Adds their advection by the frame to b. A stage takes that out for all of u, and for them it
/// would be an explicit term that is unstable once k.U dt is large.
template <class Flow, class Real>
struct AdvectStrayParts {
  const Frame* frames;
  FieldView<Real> u;
  FieldView<Real> b;

  template <class Mode>
  MZLES_KERNEL void operator()(const Mode& mode) const {
    const Frame& frame = frames[mode.member];
    if (frame[frame_rate] == 0) {
      return;
    }
    const auto stray = read<Flow::velocities>(mode, u) - read_proper<Flow>(mode, u);
    const auto frequency = frequency_in<Real>(frame, mode.k);
    for (int i = 0; i < Flow::velocities; ++i) {
      mode.write(b, i, mode.read(b, i) + times_minus_i(frequency * stray[i]));
    }
  }
};

}  // namespace mzles
