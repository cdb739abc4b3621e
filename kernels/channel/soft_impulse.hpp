// Keeps the impulse of a closure that acts between steps from overshooting in y.
//
// Between walls, a closure is stiff through its second derivative in y. So over a step h it would
// take the share x = h c rho (n/N)^2 of Chebyshev mode n, where the flow is stiffest. The modes
// with x > 1 hold next to no energy, but would set the step. Their term is divided by x. The mean
// flow is left alone, as the friction is read from its slope at the walls.
#pragma once

#include "kernels/channel/planes.hpp"
#include "kernels/core/step_size.hpp"

namespace mzles {

template <class Real>
struct SoftenImpulse {
  const CaseState* states;
  const ClosureFit* fits;
  const ClosureFit* scalar_fits;
  FieldView<Real> w;

  template <class Mode>
  MZLES_KERNEL void operator()(const Mode& mode) const {
    // The last step stands for h, since the next one depends on this term.
    const double step = states[mode.member].clock.dt;
    const double place = static_cast<double>(mode.layer) / static_cast<double>(w.layers);
    for (int i = 0; i < w.components; ++i) {
      const ClosureFit& fit = (i < scalar_in_series ? fits : scalar_fits)[mode.member];
      const double share = step * fit.coefficient * likely_stiffness_of(fit) * place * place;
      if (share > 1 && !fit.is_any_force) {
        const auto is_mean = mode.inside(Band{});
        mode.write(w, i, (is_mean + (1 - is_mean) * Real(1 / share)) * mode.read(w, i));
      }
    }
  }
};

}  // namespace mzles
