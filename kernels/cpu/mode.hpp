// What a functor sees on the CPU: `lanes` modes that differ only in nz.
//
// A field is ordered (member, block of nz, slot of ny, nx, component, layer), so a line along x is
// contiguous. Lanes beyond a field's band hold zero.
#pragma once

#include "kernels/core/storage.hpp"
#include "kernels/cpu/upcoming.hpp"

namespace mzles::cpu {

/// The room that a column takes. It is odd, so that a layer uses every cache set.
MZLES_KERNEL Index column_size(Index layers) {
  return layers | 1;
}

/// In the first layer.
template <class Real>
MZLES_KERNEL Pack<Real>& pack_at(const FieldView<Real>& field, Index member, int component,
                                 Index nx, Index slot, Index block) {
  const Band& band = field.band;
  // Each index has its own stride, so that a loop can hold the others' terms.
  const Index column = column_size(field.layers);
  const Index mode = field.components * column;
  const Index row = band.count_x() * mode;
  const Index plane = field.rows * row;
  return reinterpret_cast<Pack<Real>*>(
      field.data)[(slot + middle_row(field.rows)) * row + (nx + band.x) * mode +
                  component * column + member * (blocks_for<Real>(band.z) * plane) + block * plane];
}

/// Reads single coefficients of a field without layers, in any order.
struct Entries {
  template <class Real>
  MZLES_KERNEL static Complex<Real> at(const FieldView<Real>& field, Index member, int component,
                                       Index nx, Index slot, Index nz) {
    const Pack<Real>& pack = pack_at(field, member, component, nx, slot, nz / lanes<Real>);
    return {pack.re[nz % lanes<Real>], pack.im[nz % lanes<Real>]};
  }
};

template <class Real>
struct Mode {
  using Value = Vector<Real>;

  Wavevector<Value> k;
  Value nz;
  Index member;
  Index nx;
  Index ny;
  Index block;
  Index layer = 0;
  Index row = 0;             // which of a repeated strip's members it is
  bool is_in_plane = false;  // and not on a line, whose fields stay in cache
  Index slot = 0;            // of ny, among this rank's rows

  /// The sharp filter: 1 inside the band and 0 outside.
  MZLES_KERNEL Value inside(const Band& band) const {
    return band.contains(nx, ny, 0) ? lanes_within(band) : Value{};
  }

  /// The mode must be in the field's band, and lanes beyond it must stay zero.
  MZLES_KERNEL Column<Pack<Real>> column(const FieldView<Real>& field, int component) const {
    return {&pack_at(field, member, component, nx, slot, block), 1};
  }

  /// The mode k = 0 of this member, in any layer.
  MZLES_KERNEL Real mean(const FieldView<Real>& field, int component, Index of_layer) const {
    return (&pack_at(field, member, component, 0, 0, 0))[of_layer].re[0];
  }

  /// Zero outside the field's band.
  MZLES_KERNEL Pack<Real> read(const FieldView<Real>& field, int component) const {
    return touches(field.band) ? get(in_layer(field, component)) : Pack<Real>{};
  }

  /// The conjugate of the mode at -k. It is stored apart only in the plane nz = 0.
  MZLES_KERNEL Pack<Real> read_mirrored(const FieldView<Real>& field, int component) const {
    const Pack<Real> own = read(field, component);
    const Pack<Real> other =
        Mode{k,     nz,    member, -nx,         -ny,
             block, layer, row,    is_in_plane, mirrored_slot(slot, field.rows)}
            .read(field, component);
    return {nz == 0 ? other.re : own.re, nz == 0 ? -other.im : own.im};
  }

  /// Does nothing outside the field's band.
  MZLES_KERNEL void write(const FieldView<Real>& field, int component,
                          const Pack<Real>& value) const {
    if (touches(field.band)) {
      put(in_layer(field, component), lanes_within(field.band) * value);
    }
  }

  /// These two take a field in single precision, whose packs are twice as long. The mode must be in
  /// its band, and lanes beyond that must stay zero.
  MZLES_KERNEL Pack<double> read_single(const FieldView<float>& field, int component) const {
    const auto [re, im] = halves_in(field, component);
    return {__builtin_convertvector(*re, Vector<double>),
            __builtin_convertvector(*im, Vector<double>)};
  }
  MZLES_KERNEL void write_single(const FieldView<float>& field, int component,
                                 const Pack<double>& value) const {
    const auto [re, im] = halves_in(field, component);
    *re = __builtin_convertvector(value.re, HalfVector);
    *im = __builtin_convertvector(value.im, HalfVector);
  }

  /// From a table over nz, which is aligned and padded to whole vectors.
  MZLES_KERNEL Value at_nz(const Real* table) const {
    return reinterpret_cast<const Value*>(table)[block];
  }

  /// How many modes a lane stands for in a sum: itself and, off the plane nz = 0, its conjugate.
  MZLES_KERNEL Value weight(const Band& band) const {
    return nz == 0 ? Value{} + 1 : 2 * lanes_within(band);
  }

  /// Whether any of the modes is in the band.
  MZLES_KERNEL bool touches(const Band& band) const {
    return is_in_plane ? band.contains(nx, ny, block * lanes<Real>) : block * lanes<Real> <= band.z;
  }

 private:
  using HalfVector = typename VectorOf<float, vector_bytes / 2>::Type;

  MZLES_KERNEL std::pair<HalfVector*, HalfVector*> halves_in(const FieldView<float>& field,
                                                             int component) const {
    Pack<float>& pack = (&pack_at(field, member, component, nx, slot, block / 2))[layer];
    return {reinterpret_cast<HalfVector*>(&pack.re) + block % 2,
            reinterpret_cast<HalfVector*>(&pack.im) + block % 2};
  }

  /// Each mode fetches a later one. No hardware foresees those of a layer, which lie far apart, and
  /// it is late for the others, as the transforms interrupt their sequence.
  MZLES_KERNEL Pack<Real>& in_layer(const FieldView<Real>& field, int component) const {
    Pack<Real>& pack = column(field, component)[layer];
    if (is_in_plane) {
      fetch_pack<Real>(&pack +
                       (field.layers > 1 ? 4 * column_size(field.layers) * field.components : 48));
    }
    return pack;
  }

  MZLES_KERNEL Value lanes_within(const Band& band) const {
    return nz <= static_cast<Real>(band.z) ? Value{} + 1 : Value{};
  }
};

/// The unit of work over modes: a line along x or, in one dimension, a slab's whole spectrum. That
/// may be so short that a call would cost more, so the next members' can go with it.
template <class Real>
class Strip {
 public:
  /// Of all ranks, or of one.
  static Index per_slab(const Band& band, const RowShare& share = {}) {
    return (band.is_line() ? 1 : blocks_for<Real>(band.z)) * share.rows(band.y);
  }

  /// In packs.
  static Index length(const Band& band) {
    return band.is_line() ? blocks_for<Real>(band.z) : band.count_x();
  }

  /// `index` counts this rank's strips, from the first of slab `first`.
  Strip(const Band& band, const RowShare& share, Index index, Index first = 0, Index layers = 1)
      : band_(band), index_(index), member_(first + index) {
    // A line is so short that these divisions would show.
    if (!band.is_line()) {
      const Index rows = share.rows(band.y);
      const Index blocks = blocks_for<Real>(band.z);
      member_ = first + index / rows / blocks;
      block_ = index / rows % blocks;
      slot_ = index % rows - middle_row(rows);
      ny_ = share.ny_at(slot_);
      index_ = index / rows * band.count_y() + ny_ + band.y;
    }
    if (layers > 1) {
      layer_ = member_ % layers;
      member_ /= layers;
    }
  }

  /// In one dimension, for so many members.
  Strip repeated(Index members) const {
    Strip run = *this;
    run.members_ = members;
    return run;
  }

  /// Calls visit(mode) for each pack of the strip. A flow on a line has a loop of its own, out of
  /// which the compiler takes what does not change along it. The other serves any band.
  template <bool OnLine, class Visit>
  MZLES_KERNEL void for_each(const Wavevector<double>& spacing, const Visit& visit) const {
    for_each<OnLine>(spacing, visit, [](Index /*index*/) {});
  }

  /// And finish(index) after each member's.
  template <bool OnLine, class Visit, class Finish>
  MZLES_KERNEL void for_each(const Wavevector<double>& spacing, const Visit& visit,
                             const Finish& finish) const {
    const Band band = band_;
    const auto spacing_x = Real(spacing[0]);
    const auto spacing_z = Real(spacing[2]);
    const Index first_block = OnLine ? 0 : block_;
    const Index end_block = OnLine || band.is_line() ? blocks_for<Real>(band.z) : block_ + 1;
    Mode<Real> mode{{}, {}, member_, 0, 0, 0, layer_};
    Vector<Real> lowest{};
    unrolled<lanes<Real>>([&](auto lane) { lowest[int{lane}] = Real(lane); });
    if constexpr (!OnLine) {
      mode.is_in_plane = true;
      mode.ny = ny_;
      mode.slot = slot_;
      mode.k[1] += Real(spacing[1]) * Real(ny_);
      lowest += Real(first_block * lanes<Real>);
    }
    for (const Index rows = members_; mode.row < rows; ++mode.row, ++mode.member) {
      mode.nz = lowest;
      for (mode.block = first_block; mode.block < end_block;
           ++mode.block, mode.nz += Real(lanes<Real>)) {
        mode.k[2] = spacing_z * mode.nz;
        if constexpr (OnLine) {
          visit(mode);
        } else {
          Vector<Real> nx = Vector<Real>{} - Real(band.x);
          for (mode.nx = -band.x; mode.nx <= band.x; ++mode.nx, nx += 1) {
            mode.k[0] = spacing_x * nx;
            visit(mode);
          }
        }
      }
      finish(index_ + mode.row);
    }
  }

 private:
  Band band_;
  Index index_;  // among the strips of all ranks
  Index member_;
  Index members_ = 1;
  Index layer_ = 0;
  Index ny_ = 0;
  Index slot_ = 0;
  Index block_ = 0;
};

}  // namespace mzles::cpu
