// The dealiased convolution, on either back end:
//
//   load(mode) -> spectral inputs -> padded grid -> product(point) -> outputs -> store(mode)
//
//   load(mode)            gives the inputs' coefficients
//   product(values)       maps the inputs at a point to the outputs there. It has the constants
//                         `inputs` and `outputs`, and may have peak(values), whose maximum over
//                         the grid is reported for each member
//   store(mode, outputs)  writes fields. It may give terms, which are summed over all modes
//
// A back end's `Grid` supplies the moves. lift, multiply and relay each give what the next is
// called on, and lower or keep ends the sequence. multiply<Keeps, Reuses> keeps its first `Keeps`
// inputs for a later product, and takes its last `Reuses` from what was kept. A product with
// kept(inputs, outputs) chooses what it keeps, and the later one is then told so.
// After a lift of one field, spread writes out its values on the grid instead.
//
// Fields with layers are convolved layer by layer, and peaks and sums then have an entry for each
// slab, that is, for each layer of each member. A product may have on_layer(layer), which gives
// the product to use there.
#pragma once

#include <algorithm>
#include <cstddef>

#include "kernels/core/storage.hpp"
#include "kernels/core/totals.hpp"

namespace mzles {

/// The smallest 2^a 3^b 5^c >= least that is a multiple of `unit`.
inline Index smooth_size(Index least, Index unit) {
  for (Index size = divide_up(least, unit) * unit;; size += unit) {
    Index rest = size;
    for (const Index prime : {2, 3, 5}) {
      while (rest % prime == 0) {
        rest /= prime;
      }
    }
    if (rest == 1) {
      return size;
    }
  }
}

/// The odd and the nearly odd sizes cost more than their next neighbours.
inline Index fast_size(Index least) {
  return smooth_size(least, least > 8 ? 4 : 2);
}

/// 3N/2 points an axis, or the next even size that can be transformed. A product that is not a
/// polynomial aliases on any grid, so its grid is part of its definition.
inline Extents three_halves_grid(const Extents& modes) {
  const auto along = [](Index count) { return smooth_size(divide_up(3 * count, 2), 2); };
  return {modes[0] > 2 ? along(modes[0]) : 1, modes[1] > 2 ? along(modes[1]) : 1, along(modes[2])};
}

/// The smallest fast grid on which the product of bands a and b has no alias in `out`.
inline Extents alias_free_grid(const Band& a, const Band& b, const Band& out) {
  const auto least = [](Index p, Index q, Index r) {
    return std::max(p + q + r, 2 * std::max({p, q, r})) + 1;
  };
  const auto across = [](Index points) { return points == 1 ? 1 : fast_size(points); };
  return {across(least(a.x, b.x, out.x)), across(least(a.y, b.y, out.y)),
          fast_size(least(a.z, b.z, out.z))};
}

template <class Product>
MZLES_KERNEL Product on_layer(const Product& product, [[maybe_unused]] Index layer) {
  if constexpr (requires { product.on_layer(layer); }) {
    return product.on_layer(layer);
  } else {
    return product;
  }
}

template <class Product>
inline constexpr bool chooses_kept = requires { Product::keeps; };

template <class Product>
constexpr int kept_count([[maybe_unused]] int unless_chosen) {
  if constexpr (chooses_kept<Product>) {
    return Product::keeps;
  } else {
    return unless_chosen;
  }
}

/// What a back end plans a convolution by.
struct GridShape {
  Extents points;
  Index layers;
  int fields;  // the most that a product takes or gives
  /// If this grid is a rank's run of the planes of constant x, how many all ranks have. It is then
  /// not transformed along x.
  Index all_planes = 0;

  bool is_part() const { return all_planes > 0; }
  Extents all_points() const { return {is_part() ? all_planes : points[0], points[1], points[2]}; }
};

/// One product of the inputs with themselves.
template <class Device, class Flow>
class Convolution {
  using Grid = typename Device::template Grid<Flow>;

 public:
  Convolution(Device& device, const FieldSet& inputs, const FieldSet& outputs)
      : Convolution(device, inputs, outputs,
                    alias_free_grid(inputs.band, inputs.band, outputs.band)) {}

  /// An axis along which neither the inputs nor the outputs have modes gets one point.
  Convolution(Device& device, const FieldSet& inputs, const FieldSet& outputs,
              const Extents& points)
      : grid_(device, {{inputs.band.x + outputs.band.x > 0 ? points[0] : 1,
                        inputs.band.y + outputs.band.y > 0 ? points[1] : 1, points[2]},
                       inputs.layers,
                       std::max(inputs.count, outputs.count)}),
        inputs_(grid_.operand(inputs)),
        outputs_(grid_.operand_replacing(inputs_, outputs)) {}

  /// `peaks` and `sums` have an entry a member, in device memory; either may be `nullptr`.
  template <class Load, class Product, class Store, class Peaks, class Total = std::nullptr_t>
  void convolve(const Load& load, const Product& product, const Store& store, Peaks peaks,
                Total sums = nullptr) {
    grid_.run([&](const auto& moves) {
      moves.lift(inputs_, load)
          .template multiply<0, 0>(product, inputs_, {}, outputs_, peaks)
          .lower(outputs_, store, sums);
    });
  }

 private:
  Grid grid_;
  typename Grid::Operand inputs_;
  typename Grid::Operand outputs_;
};

/// Two products in a row. relay(mode, outputs) turns the first one's outputs into as many inputs
/// of the second, which also sees what the first one keeps: so many of its leading inputs,
/// or what it chooses. The relayed fields never exist as a spectral field.
template <class Device, class Flow, class First, int Leading = Flow::components>
class ChainedConvolution {
  using Grid = typename Device::template Grid<Flow>;

  static constexpr bool is_chosen = chooses_kept<First>;
  static constexpr int kept = kept_count<First>(Leading);

 public:
  ChainedConvolution(Device& device, const FieldSet& inputs, const FieldSet& relayed,
                     const FieldSet& outputs)
      : grid_(device, {shared_grid(inputs.band, outputs.band), inputs.layers,
                       std::max({inputs.count, relayed.count + kept, outputs.count})}),
        inputs_(grid_.operand(inputs)),
        kept_(grid_.kept_part(inputs_, kept, is_chosen)),
        relayed_(grid_.operand(relayed)),
        outputs_(grid_.operand_replacing(inputs_, outputs)) {}

  template <class Load, class Product, class Relay, class Second, class Store, class Peaks,
            class Total>
  void convolve(const Load& load, const Product& first, const Relay& relay, const Second& second,
                const Store& store, Peaks peaks, Total sums) {
    static_assert(std::is_base_of_v<First, Product>);
    grid_.run([&](const auto& moves) {
      moves.lift(inputs_, load)
          .template multiply<kept, 0>(first, inputs_, kept_, relayed_, peaks)
          .relay(relayed_, relay)
          .template multiply<0, kept, is_chosen>(second, relayed_, kept_, outputs_, nullptr)
          .lower(outputs_, store, sums);
    });
  }

 private:
  /// The whole of the first product, which has twice the band, may enter the second.
  static Extents shared_grid(const Band& inputs, const Band& outputs) {
    const Band relayed = inputs + inputs;
    const Extents first = alias_free_grid(inputs, inputs, relayed);
    const Extents second = alias_free_grid(inputs, relayed, outputs);
    return {std::max(first[0], second[0]), std::max(first[1], second[1]),
            std::max(first[2], second[2])};
  }

  Grid grid_;
  typename Grid::Operand inputs_;
  typename Grid::Kept kept_;
  typename Grid::Operand relayed_;
  typename Grid::Operand outputs_;
};

/// A product whose last inputs are a velocity that is kept from call to call.
template <class Device, class Flow>
class FrozenConvolution {
  using Grid = typename Device::template Grid<Flow>;

  static constexpr int kept = Flow::components;

 public:
  FrozenConvolution(Device& device, const Band& frozen, const FieldSet& inputs,
                    const FieldSet& outputs)
      : grid_(device, {alias_free_grid(frozen, inputs.band, outputs.band), 1,
                       std::max(inputs.count + kept, outputs.count)}),
        frozen_(grid_.lasting_operand({kept, frozen})),
        kept_(grid_.lasting_part(frozen_)),
        inputs_(grid_.operand(inputs)),
        outputs_(grid_.operand_replacing(inputs_, outputs)) {}

  template <class Load>
  void freeze(const Load& load) {
    grid_.run(
        [&](const auto& moves) { moves.lift(frozen_, load).template keep<kept>(frozen_, kept_); });
  }

  /// Once for each of the stores, in their order.
  template <class Load, class Product, class Stores>
  void convolve(const Load& load, const Product& product, const Stores& stores) {
    grid_.run([&](const auto& moves) {
      for (const auto& store : stores) {
        moves.lift(inputs_, load)
            .template multiply<0, kept>(product, inputs_, kept_, outputs_, nullptr)
            .lower(outputs_, store, nullptr);
      }
    });
  }

 private:
  Grid grid_;
  typename Grid::Operand frozen_;
  typename Grid::Kept kept_;
  typename Grid::Operand inputs_;
  typename Grid::Operand outputs_;
};

}  // namespace mzles
