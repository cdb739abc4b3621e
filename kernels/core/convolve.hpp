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
// A back end's `Grid` supplies the moves: lift, multiply, relay and lower. multiply<Keeps, Reuses>
// leaves its first `Keeps` inputs on the grid, and takes its last `Reuses` from there. A product
// with kept(inputs, outputs) chooses what it leaves.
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

/// One product of the inputs with themselves.
template <class Device>
class Convolution {
 public:
  Convolution(Device& device, const FieldSet& inputs, const FieldSet& outputs)
      : Convolution(device, inputs, outputs,
                    alias_free_grid(inputs.band, inputs.band, outputs.band)) {}

  /// An axis along which neither the inputs nor the outputs have modes gets one point.
  Convolution(Device& device, const FieldSet& inputs, const FieldSet& outputs,
              const Extents& points)
      : grid_(device,
              {inputs.band.x + outputs.band.x > 0 ? points[0] : 1,
               inputs.band.y + outputs.band.y > 0 ? points[1] : 1, points[2]},
              inputs.layers),
        inputs_(grid_.operand(inputs)),
        outputs_(grid_.operand_replacing(inputs_, outputs)) {}

  /// `peaks` and `sums` have an entry a member, in device memory; either may be `nullptr`.
  template <class Load, class Product, class Store, class Peaks, class Total = std::nullptr_t>
  void convolve(const Load& load, const Product& product, const Store& store, Peaks peaks,
                Total sums = nullptr) {
    grid_.run([&](const auto& moves) {
      moves.lift(inputs_, load);
      moves.template multiply<0, 0>(product, inputs_, {}, outputs_, peaks);
      moves.lower(outputs_, store, sums);
    });
  }

 private:
  typename Device::Grid grid_;
  typename Device::Grid::Operand inputs_;
  typename Device::Grid::Operand outputs_;
};

/// Two products in a row. relay(mode, outputs) turns the first one's outputs into as many inputs
/// of the second, which also sees the first one's leading `Kept` inputs: they stay on the grid.
/// The relayed fields never exist as a spectral field.
template <class Device, int Kept>
class ChainedConvolution {
 public:
  ChainedConvolution(Device& device, const FieldSet& inputs, const FieldSet& relayed,
                     const FieldSet& outputs)
      : grid_(device, shared_grid(inputs.band, outputs.band), inputs.layers),
        inputs_(grid_.operand(inputs)),
        kept_(grid_.kept_part(inputs_, Kept)),
        relayed_(grid_.operand(relayed)),
        outputs_(grid_.operand_replacing(inputs_, outputs)) {}

  template <class Load, class First, class Relay, class Second, class Store, class Total>
  void convolve(const Load& load, const First& first, const Relay& relay, const Second& second,
                const Store& store, double* peaks, Total sums) {
    grid_.run([&](const auto& moves) {
      moves.lift(inputs_, load);
      moves.template multiply<Kept, 0>(first, inputs_, kept_, relayed_, peaks);
      moves.relay(relayed_, relay);
      moves.template multiply<0, Kept>(second, relayed_, kept_, outputs_, nullptr);
      moves.lower(outputs_, store, sums);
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

  typename Device::Grid grid_;
  typename Device::Grid::Operand inputs_;
  typename Device::Grid::Kept kept_;
  typename Device::Grid::Operand relayed_;
  typename Device::Grid::Operand outputs_;
};

/// A product whose last `Frozen` inputs stay on the grid from call to call.
template <class Device, int Frozen>
class FrozenConvolution {
 public:
  FrozenConvolution(Device& device, const Band& frozen, const FieldSet& inputs,
                    const FieldSet& outputs)
      : grid_(device, alias_free_grid(frozen, inputs.band, outputs.band), 1),
        frozen_(grid_.lasting_operand({Frozen, frozen})),
        kept_(grid_.lasting_part(frozen_)),
        inputs_(grid_.operand(inputs)),
        outputs_(grid_.operand_replacing(inputs_, outputs)) {}

  template <class Load>
  void freeze(const Load& load) {
    grid_.run([&](const auto& moves) {
      moves.lift(frozen_, load);
      moves.template keep<Frozen>(frozen_, kept_);
    });
  }

  /// Once for each of the stores, in their order.
  template <class Load, class Product, class Stores>
  void convolve(const Load& load, const Product& product, const Stores& stores) {
    grid_.run([&](const auto& moves) {
      for (const auto& store : stores) {
        moves.lift(inputs_, load);
        moves.template multiply<0, Frozen>(product, inputs_, kept_, outputs_, nullptr);
        moves.lower(outputs_, store, nullptr);
      }
    });
  }

 private:
  typename Device::Grid grid_;
  typename Device::Grid::Operand frozen_;
  typename Device::Grid::Kept kept_;
  typename Device::Grid::Operand inputs_;
  typename Device::Grid::Operand outputs_;
};

}  // namespace mzles
