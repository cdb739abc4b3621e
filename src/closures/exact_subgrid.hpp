// What a closure on fewer modes should supply. With P' the coarse model's filter and u' = P' u:
//
//   s = P' (b + c w) - P' B(u',u')
#pragma once

#include "kernels/core/tendency.hpp"
#include "kernels/terms/nonlinear_term.hpp"
#include "kernels/terms/shell_terms.hpp"

namespace mzles {

template <class Flow, class Real>
struct StoreExactSubgrid {
  static constexpr int inputs = Flow::fluxes;
  FieldView<Real> b;
  FieldView<Real> w;
  const ClosureFit* fits;
  const ClosureFit* scalar_fits;
  FieldView<Real> coarse_b;
  FieldView<Real> subgrid;

  template <class Mode, class Flux>
  MZLES_KERNEL void operator()(const Mode& mode, const Flux& flux) const {
    const auto coarse = nonlinear_term<Flow, Real>(mode, flux);
    auto missing = read<Flow::components>(mode, b) - coarse;
    if (w.components > 0) {
      for (int i = 0; i < Flow::components; ++i) {
        const ClosureFit& fit = (i < Flow::velocities ? fits : scalar_fits)[mode.member];
        missing[i] = missing[i] + Real(fit.coefficient) * mode.read(w, i);
      }
    }
    write(mode, coarse_b, coarse);
    write(mode, subgrid, missing);
  }
};

template <class Device, class Flow>
class ExactSubgrid {
  using Real = typename Device::Real;

 public:
  ExactSubgrid(Device& device, const Band& coarse)
      : coarse_b_(device.field(Flow::components, coarse)),
        subgrid_(device.field(Flow::components, coarse)),
        flux_(device, coarse, coarse) {}

  /// The coarse model's terms, with s in the place of w. The fine ones are those of u.
  ShellTerms<Real> form(const FieldView<Real>& u, const Tendency<Real>& fine) {
    flux_.convolve(LoadVelocity<Flow, Real>{u},
                   StoreExactSubgrid<Flow, Real>{fine.b, fine.w, fine.fits, fine.scalar_fits,
                                                 coarse_b_.view(), subgrid_.view()},
                   nullptr);
    return {Flow::velocities, u, coarse_b_.view(), subgrid_.view()};
  }

  FieldView<Real> b() const { return coarse_b_.view(); }
  FieldView<Real> subgrid() const { return subgrid_.view(); }
  const Field<Real>& subgrid_field() const { return subgrid_; }

 private:
  Field<Real> coarse_b_;
  Field<Real> subgrid_;
  FluxConvolution<Device, Flow> flux_;
};

}  // namespace mzles
