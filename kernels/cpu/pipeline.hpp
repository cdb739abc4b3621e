// The transforms of a convolution on the CPU, ordered so that data is used while it is in cache.
//
// An operand rests half way to the grid: transformed along x only, with just its band of ny and
// nz. `multiply` takes each plane of constant x through y, z, the product and back in one visit,
// so the grid itself never exists. Only an input that is kept for the next product has its grid
// values written out. In one dimension a plane is `lanes` members, one a row. A field that does
// not vary along y is a single plane, whose columns run along x.
//
// If there are slabs enough, each thread takes its own through all moves, in a work area that it
// uses again and again. Otherwise the threads share each move.
//
// Where ranks share the box, an operand rests with this rank's rows alone, and `multiply` takes the
// rank's own planes as the exchange brings them. A field that does not vary along y is all on rank
// 0.
#pragma once

#include <memory>

#include "kernels/core/plane_exchange.hpp"
#include "kernels/core/sheets.hpp"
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
    /// Of each rank's rows, their places in a column. None if the planes are not shared.
    std::vector<std::vector<int>> places = {};
  };

  /// Ordered (plane, field, block of nz, row). All operands lie in the same planes, as a product
  /// reads a plane whole before it writes it, and so writes where the cache is warm.
  struct Operand {
    FieldSet fields;
    Index rows = 0;        // as many on every rank
    Index field_size = 0;  // within a plane
    std::shared_ptr<const Transforms> transforms;
  };

  /// Grid values, ordered (plane, `lanes` rows, point, field), in the work area after the planes.
  struct Kept {
    Index row_size = 0;              // of `lanes` rows, in packs
    bool is_large = false;           // too large to stay in cache
    const Block* lasting = nullptr;  // holds those of all parts, in the place of the work area
  };

  /// The slabs that go through the moves together.
  struct Part {
    Index first;
    Index count;
    int thread;
  };

  /// Where a strip's coefficients are, for each field. `first` is at nx = 0.
  struct Slots {
    Pack<Real>* first;
    Index field_stride;
    Index block_stride;

    MZLES_KERNEL Pack<Real>& at(const Mode<Real>& mode, std::size_t field) const {
      return first[static_cast<Index>(field) * field_stride + mode.block * block_stride + mode.nx +
                   mode.row];
    }
  };

  using StripVisitor = Callback<void(const Strip<Real>&, const Slots&)>;

  /// Of `lanes` rows.
  struct RowPlace {
    Index layer;
    Index plane;  // among the part's, on this rank
    Index row;
  };

  /// Replaces the inputs by the outputs at `count` points, and gives each lane's peak. Field f
  /// starts at values + f stride, and `kept` is these points' share of the kept values.
  using RowProduct = Callback<Vector<Real>(Vector<Real>* values, Index stride, Index count,
                                           Vector<Real>* kept, const RowPlace& place)>;

  Pipeline(Context& context, const Extents& points, Index layers);

  Operand operand(const FieldSet& fields);

  Kept kept_part(const Operand& operand, int fields, bool is_chosen);

  /// These values outlast other convolutions. The operand itself need not.
  Kept lasting_part(const Operand& operand);
  Operand lasting_operand(const FieldSet& fields) { return operand(fields); }

  Operand operand_replacing(const Operand& /*spent*/, const FieldSet& fields) {
    return operand(fields);
  }

  enum class Move : std::uint8_t { lift, relay, lower };

  void for_each_part(Callback<void(const Part&)> visit) const;

  /// Visits each strip of the operand in spectral space: before the transform along x (lift),
  /// after the transform back (lower), or between the two (relay).
  void visit_strips(const Part& part, const Operand& operand, Move move, StripVisitor visit) const;

  /// The product reads the kept values if `reuses`, and otherwise writes them.
  void multiply_planes(const Part& part, const Operand& in, const Kept& kept, bool reuses,
                       const Operand& out, RowProduct product, double* peaks) const;

  /// Takes one field from where it rests to the grid.
  void spread(const Part& part, const Operand& operand, const PointValues<Real>& to) const;

  /// The point at each place of a line along that axis.
  std::vector<Index> order_along(int axis) const;

  const Context& context() const { return *context_; }
  double* partials(const Part& part) const;

 private:
  class PlaneVisit;

  /// More packs than these would leave the cache before they are read, and so bypass it.
  static constexpr Index cache_share = (8 << 20) / sizeof(Pack<Real>);

  Index slabs() const { return context_->members() * layers_; }
  Index row_groups() const { return divide_up(points_[1], lanes<Real>); }
  Index planes() const;
  Index own_planes() const;
  PlaneExchange<Pack<Real>> exchange() const;
  Index highest_row(const Band& band) const { return is_flat_ ? band.x : band.y; }
  bool is_large() const { return planes() * plane_stride_ > cache_share; }
  Index work_size() const { return planes() * plane_stride_ + kept_size_ + exchange().room_size(); }
  Pack<Real>* plane(const Part& part, Index index) const;
  Pack<Real>* kept_values(const Part& part, const Kept& kept) const;
  void reserve();
  void share(const Part& part, Index items, Index packs, Callback<void(Index, int)> job) const;

  Context* context_;
  Index layers_;
  bool is_line_;
  bool is_flat_;
  RankShare split_;         // of the planes
  Extents points_;          // in a flat field, x takes the place of y
  Index part_size_;         // in slabs
  Index partials_ = 0;      // of a part
  Index column_size_;       // a line along y, padded against cache conflicts
  Index plane_stride_ = 0;  // in packs, as is the rest
  Index kept_size_ = 0;     // of a part
  Index columns_ = 0;
  int fields_ = 0;
};

}  // namespace mzles::cpu
