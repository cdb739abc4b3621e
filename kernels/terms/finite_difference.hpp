// The functors of PLQL by a finite difference of the residual R:
//
//   PLQL u = P [R(u + eps R(u)) - R(u + eps P R(u))] / eps
//
// A linear term that acts mode by mode cancels, so R is B(u,u) here.
#pragma once

#include <cmath>
#include <limits>

#include "kernels/terms/nonlinear_term.hpp"

namespace mzles {

/// The relative size of a step that balances truncation against round-off, and of what remains.
template <class Real>
MZLES_KERNEL double difference_noise() {
  return std::sqrt(static_cast<double>(std::numeric_limits<Real>::epsilon()));
}

/// eps, from |u|^2 and |R(u)|^2.
template <class Real>
MZLES_KERNEL double difference_step(double square, double residual_square) {
  const double step = difference_noise<Real>() * std::sqrt(square / residual_square);
  return step > 0 && step < std::numeric_limits<Real>::max() ? step : 1;
}

/// Stores R(u) on the enriched band and b = P R(u), and sums |u|^2 and |R(u)|^2.
template <class Flow, class Real>
struct StoreResidual {
  static constexpr int inputs = Flow::fluxes;
  FieldView<Real> u;
  FieldView<Real> residual;
  FieldView<Real> b;

  template <class Mode, class Flux>
  MZLES_KERNEL auto operator()(const Mode& mode, const Flux& flux) const {
    const auto whole = nonlinear_term<Flow, Real>(mode, flux);
    const auto velocity = read<Flow::components>(mode, u);
    write(mode, residual, whole);
    write(mode, b, whole);
    return std::array{inner(velocity, velocity), inner(whole, whole)};
  }
};

template <class Real>
struct ChooseDifferenceStep {
  const Sums<2>* squares;
  Real* steps;

  MZLES_KERNEL void operator()(Index member) const {
    steps[member] = Real(difference_step<Real>(squares[member][0], squares[member][1]));
  }
};

/// u + eps direction. The mean drops out of the difference, and would only take its digits.
template <class Flow, class Real>
struct LoadShifted {
  FieldView<Real> u;
  FieldView<Real> direction;
  const Real* steps;

  template <class Mode>
  MZLES_KERNEL auto operator()(const Mode& mode) const {
    return scaled(1 - mode.inside(Band{}), read<Flow::components>(mode, u)) +
           scaled(steps[mode.member], read<Flow::components>(mode, direction));
  }
};

/// Hands (w - this residual) / eps to `store`, where w holds the other residual.
template <class Flow, class Real, class Store>
struct TakeDifference {
  static constexpr int inputs = Flow::fluxes;
  const Real* steps;
  Store store;

  template <class Mode, class Flux>
  MZLES_KERNEL auto operator()(const Mode& mode, const Flux& flux) const {
    const auto change =
        read<Flow::components>(mode, store.w) - nonlinear_term<Flow, Real>(mode, flux);
    return store.keep(mode, scaled(1 / steps[mode.member], change));
  }
};

}  // namespace mzles
