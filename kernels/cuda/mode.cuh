// What a functor sees on the GPU: one mode.
//
// A field is ordered (member, component, layer, nz, nx, slot of ny).
#pragma once

#include "kernels/core/convolve.hpp"

namespace mzles::cuda {

/// The modes that a rank has of a band, with so many rows.
MZLES_KERNEL Index count_in(const Band& band, Index rows) {
  return band.count_x() * rows * band.count_z();
}

MZLES_KERNEL Index offset_in(const Band& band, Index rows, Index nx, Index slot, Index nz) {
  return (nz * band.count_x() + nx + band.x) * rows + slot + middle_row(rows);
}

/// One layer of one member, with its number among all.
struct Slab {
  Index number;
  Index layers;
};

template <class Real>
struct Mode {
  using Value = Real;

  Wavevector<Real> k;
  Index slab;
  Index member;
  Index layer;
  Index nx;
  Index ny;
  Index nz;
  Index slot;  // of ny, among this rank's rows
  /// True between walls. A kernel that knows it spares the registers of the fields' rows.
  bool has_one_row = false;

  MZLES_KERNEL Mode(const Wavevector<double>& spacing, const Slab& of, Index x, Index y_slot,
                    Index z, const RowShare& share = {})
      : k{Real(spacing[0]) * Real(x), Real(spacing[1]) * Real(share.ny_at(y_slot)),
          Real(spacing[2]) * Real(z)},
        slab(of.number),
        member(of.number / of.layers),
        layer(of.number % of.layers),
        nx(x),
        ny(share.ny_at(y_slot)),
        nz(z),
        slot(y_slot) {
#ifdef __CUDA_ARCH__
    // Or nvcc takes the address of every component of every field out of a short loop over modes,
    // and runs out of registers.
    asm volatile("" : "+l"(member));
#endif
  }

  /// The mode at `offset` in a field of this band and these rows.
  MZLES_KERNEL Mode(const Wavevector<double>& spacing, const Slab& of, const Band& band, Index rows,
                    Index offset, const RowShare& share = {})
      : Mode(spacing, of, offset / rows % band.count_x() - band.x, offset % rows - middle_row(rows),
             offset / rows / band.count_x(), share) {}

  MZLES_KERNEL bool touches(const Band& band) const { return band.contains(nx, ny, nz); }

  /// The sharp filter: 1 inside the band and 0 outside.
  MZLES_KERNEL Real inside(const Band& band) const { return touches(band) ? 1 : 0; }

  /// The mode must be in the field's band.
  MZLES_KERNEL Column<Complex<Real>> column(const FieldView<Real>& field, int component) const {
    return column_at(field, component, nx, slot, nz);
  }

  /// The mode k = 0 of this member, in any layer.
  MZLES_KERNEL Real mean(const FieldView<Real>& field, int component, Index of_layer) const {
    return column_at(field, component, 0, 0, 0)[of_layer].re;
  }

  /// Zero outside the field's band.
  MZLES_KERNEL Complex<Real> read(const FieldView<Real>& field, int component) const {
    return touches(field.band) ? column(field, component)[layer] : Complex<Real>{};
  }

  /// The conjugate of the mode at -k. It is stored apart only in the plane nz = 0.
  MZLES_KERNEL Complex<Real> read_mirrored(const FieldView<Real>& field, int component) const {
    return nz == 0 && touches(field.band)
               ? conjugate(
                     column_at(field, component, -nx, mirrored_slot(slot, field.rows), 0)[layer])
               : read(field, component);
  }

  /// Does nothing outside the field's band.
  MZLES_KERNEL void write(const FieldView<Real>& field, int component,
                          const Complex<Real>& value) const {
    if (touches(field.band)) {
      column(field, component)[layer] = value;
    }
  }

  /// These two take a field in single precision. The mode must be in its band.
  MZLES_KERNEL Complex<double> read_single(const FieldView<float>& field, int component) const {
    const Complex<float> value = column_at(field, component, nx, slot, nz)[layer];
    return {value.re, value.im};
  }
  MZLES_KERNEL void write_single(const FieldView<float>& field, int component,
                                 const Complex<double>& value) const {
    column_at(field, component, nx, slot, nz)[layer] = {static_cast<float>(value.re),
                                                        static_cast<float>(value.im)};
  }

  /// From a table over nz.
  MZLES_KERNEL Real at_nz(const Real* table) const { return table[nz]; }

  /// Calls functor(mode, more...). Its terms, if it gives any, count twice off the plane nz = 0,
  /// where a mode stands for its conjugate too.
  template <class Functor, class... More>
  MZLES_KERNEL auto weighted_terms(const Functor& functor, const More&... more) const {
    using Terms = decltype(functor(*this, more...));
    if constexpr (std::is_void_v<Terms>) {
      functor(*this, more...);
    } else {
      const Terms terms = functor(*this, more...);
      Sums<std::tuple_size_v<Terms>> sums{};
      for (std::size_t i = 0; i < sums.size(); ++i) {
        sums[i] = (nz == 0 ? 1.0 : 2.0) * terms[i];
      }
      return sums;
    }
  }

 private:
  template <class Stored>
  MZLES_KERNEL Column<Complex<Stored>> column_at(const FieldView<Stored>& field, int component,
                                                 Index x, Index y_slot, Index z) const {
    const Index rows = has_one_row ? 1 : field.rows;
    const Index modes = count_in(field.band, rows);
    const Index first = (member * field.components + component) * field.layers * modes;
    return {reinterpret_cast<Complex<Stored>*>(field.data) + first +
                offset_in(field.band, rows, x, y_slot, z),
            modes};
  }
};

/// Reads single coefficients of a field without layers, in any order.
struct Entries {
  template <class Real>
  MZLES_KERNEL static Complex<Real> at(const FieldView<Real>& field, Index member, int component,
                                       Index nx, Index slot, Index nz) {
    return Mode<Real>({}, {member, 1}, nx, slot, nz).column(field, component)[0];
  }
};

/// The body that calls functor(mode) over a band, and weights the terms that it gives, if any.
template <class Real, class Functor>
struct OverModes {
  Index items;
  Band band;
  Index rows;
  RowShare share;
  Wavevector<double> spacing;
  Index layers;
  Functor functor;

  MZLES_KERNEL Index count(Index /*slab*/) const { return items; }

  MZLES_KERNEL auto operator()(Index slab, Index offset) const {
    return Mode<Real>(spacing, {slab, layers}, band, rows, offset, share).weighted_terms(functor);
  }
};

template <class Real, class Functor>
OverModes<Real, Functor> over_modes(const Band& band, const Geometry& geometry,
                                    const Functor& functor, Index layers = 1) {
  const Index rows = geometry.share.rows(band.y);
  return {count_in(band, rows), band, rows, geometry.share, geometry.spacing, layers, functor};
}

}  // namespace mzles::cuda
