// What a functor sees on the GPU: one mode.
//
// A field is ordered (member, component, nz, nx, ny), like the planes that cuFFT works on.
#pragma once

#include "kernels/convolve.hpp"

namespace mzles::cuda {

MZLES_KERNEL Index offset_in(const Band& band, Index nx, Index ny, Index nz) {
  return (nz * band.count_x() + nx + band.x) * band.count_y() + ny + band.y;
}

template <class Real>
struct Mode {
  using Value = Real;

  Wavevector<Real> k;
  Index member;
  Index nx;
  Index ny;
  Index nz;

  MZLES_KERNEL Mode(const Wavevector<double>& spacing, Index of_member, Index x, Index y, Index z)
      : k{Real(spacing[0]) * Real(x), Real(spacing[1]) * Real(y), Real(spacing[2]) * Real(z)},
        member(of_member),
        nx(x),
        ny(y),
        nz(z) {}

  /// The mode at `offset` in a field of this band.
  MZLES_KERNEL Mode(const Wavevector<double>& spacing, Index of_member, const Band& band,
                    Index offset)
      : Mode(spacing, of_member, offset / band.count_y() % band.count_x() - band.x,
             offset % band.count_y() - band.y, offset / band.count_y() / band.count_x()) {}

  MZLES_KERNEL bool is_in(const Band& band) const { return band.contains(nx, ny, nz); }

  /// The sharp filter: 1 inside the band and 0 outside.
  MZLES_KERNEL Real inside(const Band& band) const { return is_in(band) ? 1 : 0; }

  /// Zero outside the field's band.
  MZLES_KERNEL Complex<Real> read(const FieldView<Real>& field, int component) const {
    return is_in(field.band) ? at(field, component) : Complex<Real>{};
  }

  /// The conjugate of the mode at -k. It is stored apart only in the plane nz = 0.
  MZLES_KERNEL Complex<Real> read_mirrored(const FieldView<Real>& field, int component) const {
    return nz == 0 ? conjugate(Mode({}, member, -nx, -ny, 0).read(field, component))
                   : read(field, component);
  }

  /// Does nothing outside the field's band.
  MZLES_KERNEL void write(const FieldView<Real>& field, int component,
                          const Complex<Real>& value) const {
    if (is_in(field.band)) {
      at(field, component) = value;
    }
  }

  /// Off the plane nz = 0, a mode stands for its conjugate too.
  template <std::size_t Count>
  MZLES_KERNEL Sums<Count> weighted(const std::array<Real, Count>& terms) const {
    Sums<Count> sums{};
    for (std::size_t i = 0; i < Count; ++i) {
      sums[i] = (nz == 0 ? 1.0 : 2.0) * terms[i];
    }
    return sums;
  }

 private:
  MZLES_KERNEL Complex<Real>& at(const FieldView<Real>& field, int component) const {
    const Index first = (member * field.components + component) * field.band.count();
    return reinterpret_cast<Complex<Real>*>(field.data)[first + offset_in(field.band, nx, ny, nz)];
  }
};

/// The body that calls functor(mode) over a band, and weights the terms that it gives, if any.
template <class Real, class Functor>
struct OverModes {
  Index items;
  Band band;
  Wavevector<double> spacing;
  Functor functor;

  MZLES_KERNEL Index count(Index /*member*/) const { return items; }

  MZLES_KERNEL auto operator()(Index member, Index offset) const {
    const Mode<Real> mode(spacing, member, band, offset);
    if constexpr (std::is_void_v<decltype(functor(mode))>) {
      functor(mode);
    } else {
      return mode.weighted(functor(mode));
    }
  }
};

template <class Real, class Functor>
OverModes<Real, Functor> over_modes(const Band& band, const Geometry& geometry,
                                    const Functor& functor) {
  return {band.count(), band, geometry.spacing, functor};
}

}  // namespace mzles::cuda
