// The moves of a convolution in one dimension. They are gathered into one kernel, in which a block
// takes a member through all of them.
#pragma once

#include "kernels/cuda/fused_grid.cuh"

namespace mzles::cuda {

/// The functor of a move, at one mode of a member's line.
template <class Real, Move Kind, int Fields, class Functor>
struct OnLine : EqualGroups {
  Stack<Real> stack;
  double spacing;
  Functor functor;

  MZLES_KERNEL auto operator()(Index member, Index nz) const {
    const Mode<Real> mode({0, 0, spacing}, {member, 1}, 0, 0, nz);
    Coefficients<Real, Fields> values{};
    for (int field = 0; field < Fields && Kind != Move::lift; ++field) {
      values[field] = stack.at(field, member, nz, 0);
    }
    if constexpr (Kind == Move::lower) {
      return mode.weighted_terms(functor, values);
    } else {
      if constexpr (Kind == Move::lift) {
        values = functor(mode);
      } else {
        values = functor(mode, values);
      }
      for (int field = 0; field < Fields; ++field) {
        stack.at(field, member, nz, 0) = values[field];
      }
    }
  }
};

/// `Body` holds the moves so far.
template <class Real, class Body = std::nullptr_t>
class LineMoves {
 public:
  explicit LineMoves(const FusedGrid<Real>& grid, const Body& body = {})
      : grid_(&grid), body_(body) {}

  template <class Load>
  auto lift(const Operand& operand, const Load& load) const {
    return then(on_line<Move::lift, loaded_count<Real, Load>>(operand, load, nullptr));
  }

  template <class Relay>
  auto relay(const Operand& operand, const Relay& turn) const {
    return then(on_line<Move::relay, Relay::inputs>(operand, turn, nullptr));
  }

  template <int Keeps, int Reuses, bool IsChosen = false, class Product, class Peaks>
  auto multiply(const Product& product, const Operand& first, const Operand& kept,
                const Operand& out, Peaks peaks) const {
    return then(grid_->template along_z<Reuses, IsChosen>(product, first, kept, out, peaks));
  }

  template <class Store, class Total>
  void lower(const Operand& operand, const Store& store, Total sums) const {
    then(on_line<Move::lower, Store::inputs>(operand, store, sums)).launch();
  }

  template <int Count>
  void keep(const Operand& /*operand*/, const Operand& /*kept*/) const {
    launch();
  }

  void launch() const {
    grid_->context().for_each_block(grid_->slabs(), grid_->z_blocks(grid_->shape().fields),
                                    WholeGroup<Body>{body_});
  }

 private:
  template <class Next>
  auto then(const Next& next) const {
    if constexpr (std::is_null_pointer_v<Body>) {
      return LineMoves<Real, Next>(*grid_, next);
    } else {
      return LineMoves<Real, InTurn<Body, Next>>(*grid_, {body_, next});
    }
  }

  template <Move Kind, int Fields, class Functor, class Total>
  auto on_line(const Operand& operand, const Functor& functor, Total sums) const {
    const Context& context = grid_->context();
    return over_items(OnLine<Real, Kind, Fields, Functor>{{operand.fields.band.count_z()},
                                                          grid_->stack(operand),
                                                          context.geometry().spacing[2],
                                                          functor},
                      context.totals(sums));
  }

  const FusedGrid<Real>* grid_;
  Body body_;
};

}  // namespace mzles::cuda
