// The transforms of a convolution on the CPU, ordered so that data is used while it is in cache.
//
// An operand rests half way to the grid: transformed along x only, with just its band of ny and
// nz. `multiply` takes each plane of constant x through y, z, the product and back in one visit,
// so the grid itself never exists. Repeating y and z for a kept input is faster than streaming
// its grid values from memory. In one dimension a plane is `lanes` members, one a row.
#pragma once

#include <memory>

#include "kernels/cpu/context.hpp"
#include "kernels/cpu/mode.hpp"
#include "kernels/cpu/row_transform.hpp"
#include "kernels/cpu/threads.hpp"

namespace mzles::cpu {

template <class Real>
class Pipeline {
 public:
  struct Transforms {
    LineTransform<Real> x;
    LineTransform<Real> y;
    RowTransform<Real> z;
  };

  /// Ordered (field, plane, block of nz, row), at `offset` packs into the work area.
  struct Operand {
    FieldSet fields;
    Index offset = 0;
    Index rows = 0;
    Index plane_stride = 0;
    std::shared_ptr<const Transforms> transforms;
  };

  /// Where a strip's coefficients are, for each field. `first` is at nx = 0.
  struct Slots {
    Pack<Real>* first;
    Index field_stride;
    Index block_stride;

    MZLES_KERNEL Pack<Real>& at(const Mode<Real>& mode, std::size_t field) const {
      return first[static_cast<Index>(field) * field_stride + mode.block * block_stride + mode.nx];
    }
  };

  using StripVisitor = Callback<void(const Strip<Real>&, const Slots&)>;

  /// Replaces the inputs by the outputs at `count` points, and gives each lane's peak. Field f
  /// starts at values + f stride.
  using RowProduct = Callback<Vector<Real>(Vector<Real>* values, Index stride, Index count)>;

  Pipeline(Context& context, const Extents& points);

  Operand operand(const FieldSet& fields);

  /// An operand that may overwrite `spent`, the operand of the product that makes it.
  Operand operand_replacing(const Operand& spent, const FieldSet& fields);

 protected:
  enum class Move : std::uint8_t { lift, relay, lower };

  /// Visits each strip of the operand in spectral space: before the transform along x (lift),
  /// after the transform back (lower), or between the two (relay).
  void visit_strips(const Operand& operand, Move move, StripVisitor visit) const;

  /// The product's inputs are all of `first`, then the leading fields of `kept`.
  void multiply_planes(const Operand& first, const Operand& kept, int inputs, const Operand& out,
                       RowProduct product, double* peaks) const;

  const Context& context() const { return *context_; }

 private:
  class PlaneVisit;

  bool is_line() const { return points_[0] == 1 && points_[1] == 1; }
  Index planes() const;
  Pack<Real>* plane(const Operand& operand, int field, Index index) const;
  Operand place(const FieldSet& fields, Index offset);

  Context* context_;
  Extents points_;
  Index column_size_;    // a line along y, padded against cache conflicts
  Index work_used_ = 0;  // in packs, as is the rest
  Index columns_ = 0;
  int fields_ = 0;
};

}  // namespace mzles::cpu
