// The moves of a convolution on the CPU: each inlines its functor into one loop of the pipeline.
#pragma once

#include <cstddef>

#include "kernels/cpu/pipeline.hpp"

namespace mzles::cpu {

template <std::size_t Count, class Value, class Values>
MZLES_KERNEL void add_weighted(std::array<Vector<double>, Count>& totals, const Value& weight,
                               const Values& values) {
  static_assert(Count <= max_sums);
  for (std::size_t i = 0; i < Count; ++i) {
    totals[i] += in_double(weight * values[i]);
  }
}

/// Sums terms(mode) over a strip, in double precision, into the strip's partial sums.
template <std::size_t Count, bool OnLine, class Real, class Terms>
MZLES_KERNEL void sum_strip(const Context& context, double* partials, const Band& band,
                            const Strip<Real>& strip, const Terms& terms) {
  std::array<Vector<double>, Count> totals{};
  const auto add = [&](const Mode<Real>& mode) {
    const auto values = terms(mode);
    add_weighted(totals, mode.weight(band), values);
  };
  strip.template for_each<OnLine>(context.geometry().spacing, add, [&](Index index) {
    for (std::size_t i = 0; i < Count; ++i) {
      partials[index * max_sums + i] = sum_of_lanes(totals[i]);
    }
    totals = {};
  });
}

template <int Count>
struct NoProduct {
  static constexpr int inputs = Count;
  static constexpr int outputs = 0;

  template <class Values>
  MZLES_KERNEL std::array<int, 0> operator()(const Values& /*values*/) const {
    return {};
  }
};

/// The moves for one part of the batch.
template <class Real, bool OnLine>
class Moves {
  using Operand = typename Pipeline<Real>::Operand;
  using Kept = typename Pipeline<Real>::Kept;
  using Move = typename Pipeline<Real>::Move;
  using Part = typename Pipeline<Real>::Part;
  using Slots = typename Pipeline<Real>::Slots;

 public:
  Moves(const Pipeline<Real>& pipeline, const Part& part) : pipeline_(&pipeline), part_(part) {}

  template <class Load>
  const Moves& lift(const Operand& operand, const Load& load) const {
    visit_modes(operand, Move::lift, [load](const Mode<Real>& mode, const Slots& slots) {
      scatter(mode, slots, load(mode));
    });
    return *this;
  }

  template <class Relay>
  const Moves& relay(const Operand& operand, const Relay& turn) const {
    visit_modes(operand, Move::relay, [turn](const Mode<Real>& mode, const Slots& slots) {
      scatter(mode, slots, turn(mode, gather<Relay::inputs>(mode, slots)));
    });
    return *this;
  }

  template <class Store>
  void lower(const Operand& operand, const Store& store, std::nullptr_t /*sums*/) const {
    visit_modes(operand, Move::lower,
                [store](const Mode<Real>& mode, const Slots& slots) __attribute__((always_inline)) {
                  store(mode, gather<Store::inputs>(mode, slots));
                });
  }

  template <class Store, std::size_t Count>
  void lower(const Operand& operand, const Store& store, Sums<Count>* sums) const {
    const Band& band = operand.fields.band;
    double* partials = pipeline_->partials(part_);
    const auto visit = [&](const Strip<Real>& strip, const Slots& slots) __attribute__((flatten)) {
      sum_strip<Count, OnLine>(pipeline_->context(), partials, band, strip,
                               [store, slots](const Mode<Real>& mode) {
                                 return store(mode, gather<Store::inputs>(mode, slots));
                               });
    };
    pipeline_->context().add_partials(
        partials, part_.count, Strip<Real>::per_slab(band), sums + part_.first,
        [&] { pipeline_->visit_strips(part_, operand, Move::lower, visit); });
  }

  template <int Keeps, int Reuses, bool IsChosen = false, class Product, class Peaks>
  const Moves& multiply(const Product& product, const Operand& first, const Kept& kept,
                        const Operand& out, Peaks peaks) const {
    const auto along_row = [&](Vector<Real>* values, Index stride, Index count, Vector<Real>* grid,
                               const typename Pipeline<Real>::RowPlace& place) {
      constexpr int fresh = Product::inputs - Reuses;
      const Product local = on_layer(product, place.layer);
      const bool streams = kept.is_large;
      Vector<Real> peak{};
      for (Vector<Real>* point = values; point < values + count; ++point, grid += Keeps + Reuses) {
        std::array<Vector<Real>, Product::inputs> in{};
        unrolled<fresh>([&](auto i) { in[i] = point[i * stride]; });
        unrolled<Reuses>([&](auto i) { in[fresh + i] = grid[i]; });
        if constexpr (!std::is_null_pointer_v<Peaks>) {
          peak = larger(peak, local.peak(in));
        }
        [[maybe_unused]] const auto result = local(in);
        if constexpr (chooses_kept<Product>) {
          const auto chosen = local.kept(in, result);
          unrolled<Keeps>([&](auto i) { grid[i] = chosen[i]; });
        } else if (streams) {
          unrolled<Keeps>([&](auto i) { stream(grid + i, in[i]); });
        } else {
          unrolled<Keeps>([&](auto i) { grid[i] = in[i]; });
        }
        unrolled<Product::outputs>([&](auto i) { point[i * stride] = result[i]; });
      }
      return peak;
    };
    pipeline_->multiply_planes(part_, first, kept, Reuses > 0, out, along_row, peaks);
    return *this;
  }

  template <int Count>
  void keep(const Operand& operand, const Kept& kept) const {
    multiply<Count, 0>(NoProduct<Count>{}, operand, kept, Operand{}, nullptr);
  }

  void spread(const Operand& operand, const PointValues<Real>& to) const {
    pipeline_->spread(part_, operand, to);
  }

 private:
  template <std::size_t Count>
  MZLES_KERNEL static Coefficients<Vector<Real>, Count> gather(const Mode<Real>& mode,
                                                               const Slots& slots) {
    Coefficients<Vector<Real>, Count> values{};
    unrolled<Count>([&](auto i) { put(values[i], slots.at(mode, i)); });
    return values;
  }

  template <std::size_t Count>
  MZLES_KERNEL static void scatter(const Mode<Real>& mode, const Slots& slots,
                                   const Coefficients<Vector<Real>, Count>& values) {
    unrolled<Count>([&](auto i) { put(slots.at(mode, i), values[i]); });
  }

  /// Local copies of the functor and the slots stay in registers across the loop's stores.
  template <class Visit>
  void visit_modes(const Operand& operand, Move move, const Visit& visit) const {
    const auto& spacing = pipeline_->context().geometry().spacing;
    const auto along = [&](const Strip<Real>& strip, const Slots& slots) __attribute__((flatten)) {
      strip.template for_each<OnLine>(
          spacing, [visit, slots](const Mode<Real>& mode) { visit(mode, slots); });
    };
    pipeline_->visit_strips(part_, operand, move, along);
  }

  const Pipeline<Real>* pipeline_;
  Part part_;
};

template <class Real, bool OnLine>
class Grid : public Pipeline<Real> {
 public:
  Grid(Context& context, const GridShape& shape)
      : Pipeline<Real>(context, shape.points, shape.layers) {}

  /// Calls sequence(moves) for each part of the batch.
  template <class Sequence>
  void run(const Sequence& sequence) const {
    this->for_each_part([&](const typename Pipeline<Real>::Part& part) {
      sequence(Moves<Real, OnLine>(*this, part));
    });
  }
};

}  // namespace mzles::cpu
