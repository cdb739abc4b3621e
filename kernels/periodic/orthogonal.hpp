// The functors of the orthogonal ODE, d(phi)/ds = R(phi) - R(P phi), from phi = u + eps R(u).
//
// With phi = u + eps (p + q), where p is resolved and q is not, and for a quadratic R:
//
//   d(p + q)/ds = 2 B(q, u + eps p + eps q / 2) + L q      K = dp/ds
//
// No two residuals are subtracted, so any eps keeps its digits. At eps = 0, u alone is left in the
// second factor, and stays on the grid. One field holds p + q.
#pragma once

#include "kernels/periodic/stage_update.hpp"
#include "kernels/terms/plql.hpp"

namespace mzles {

template <class Real>
struct OrthogonalFields {
  FieldView<Real> u;
  FieldView<Real> shift;                 // p + q
  FieldView<Real> spare;                 // the second register of a step
  std::array<LinearOperator, 2> linear;  // of the velocity, and of any scalar
  Friction friction;
  Real epsilon;
};

template <class Flow, class Real>
struct ClearShift {
  FieldView<Real> shift;

  template <class Mode>
  MZLES_KERNEL void operator()(const Mode& mode) const {
    write(mode, shift, Coefficients<typename Mode::Value, Flow::components>{});
  }
};

/// p + q = R(u)
template <class Flow, class Real>
struct StartShift {
  static constexpr int inputs = Flow::fluxes;
  OrthogonalFields<Real> fields;

  template <class Mode, class Flux>
  MZLES_KERNEL void operator()(const Mode& mode, const Flux& flux) const {
    const auto own = decay_exponents<Real>(mode, fields.linear[0], &fields.friction, 1)[0];
    const auto scalar = decay_exponents<Real>(mode, fields.linear[1], nullptr, 1)[0];
    auto residual = nonlinear_term<Flow, Real>(mode, flux);
    for (int i = 0; i < Flow::components; ++i) {
      residual[i] = residual[i] + (i < Flow::velocities ? own : scalar) * mode.read(fields.u, i);
    }
    write(mode, fields.shift, residual);
  }
};

/// q
template <class Flow, class Real>
struct LoadUnresolved {
  OrthogonalFields<Real> fields;

  template <class Mode>
  MZLES_KERNEL auto operator()(const Mode& mode) const {
    return scaled(1 - mode.inside(fields.u.band), read<Flow::components>(mode, fields.shift));
  }
};

/// q, then u + eps p + eps q / 2
template <class Flow, class Real>
struct LoadBothFactors {
  OrthogonalFields<Real> fields;

  template <class Mode>
  MZLES_KERNEL auto operator()(const Mode& mode) const {
    const auto resolved = mode.inside(fields.u.band);
    Coefficients<typename Mode::Value, 2 * Flow::components> factors{};
    for (int i = 0; i < Flow::components; ++i) {
      const auto shift = mode.read(fields.shift, i);
      factors[i] = (1 - resolved) * shift;
      factors[Flow::components + i] =
          mode.read(fields.u, i) + (fields.epsilon * (1 + resolved) / 2) * shift;
    }
    return factors;
  }
};

/// What L takes from q in a stage is the same for every member and step. The real part is the
/// velocity's, and the imaginary part that of any scalar.
template <class Real>
struct TabulateLoss {
  OrthogonalFields<Real> fields;
  FieldView<Real> losses;
  int number;  // of the stage
  double span;

  template <class Mode>
  MZLES_KERNEL void operator()(const Mode& mode) const {
    if (mode.member == 0) {
      const auto own = integrating_factor<Real>(mode, fields.linear[0], &fields.friction, span);
      const auto scalar = integrating_factor<Real>(mode, fields.linear[1], nullptr, span);
      const auto outside = 1 - mode.inside(fields.u.band);
      mode.write(losses, number, {outside * own.loss, outside * scalar.loss});
    }
  }
};

/// A Runge-Kutta stage, straight from the product. It stores K if `kernel` has components.
template <class Flow, class Real>
struct AdvanceShift {
  static constexpr int inputs = Flow::fluxes;
  OrthogonalFields<Real> fields;
  FieldView<Real> kernel;
  FieldView<Real> losses;
  int number;
  SchemeStage stage;
  Real dt;

  template <class Mode, class Flux>
  MZLES_KERNEL void operator()(const Mode& mode, const Flux& flux) const {
    const auto tendency = Flow::force(mode.k, flux);
    if (kernel.components > 0) {
      write(mode, kernel, tendency);
    }
    Mode common = mode;
    common.member = 0;
    const auto loss = common.read(losses, number);
    for (int i = 0; i < Flow::components; ++i) {
      const IntegratingFactor<typename Mode::Value> decay{i < Flow::velocities ? loss.re : loss.im};
      apply_stage(stage, mode, fields.shift, fields.spare, i, dt * tendency[i], decay);
    }
  }
};

}  // namespace mzles
