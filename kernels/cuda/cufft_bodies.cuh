// The kernels between cuFFT's transforms in a convolution.
#pragma once

#include "kernels/cuda/launch.cuh"
#include "kernels/cuda/real_lines.cuh"
#include "kernels/cuda/stack.cuh"

namespace mzles::cuda {

/// Spectra padded with zeros to the size of the grid in x and y. Where ranks share them, y has a
/// rank's slots.
template <class Real>
struct Padded {
  Stack<Real> stack;
  Extents points;
  Index x_stride;

  MZLES_KERNEL Complex<Real>& at(int field, const Mode<Real>& mode) const {
    return stack.at(field, mode.slab, mode.nz,
                    wrapped(mode.nx, points[0]) * x_stride + wrapped(mode.slot, points[1]));
  }
};

/// Calls functor(mode, outputs) with the outputs of a product.
template <class Real, class Functor>
struct WithOutputs {
  Padded<Real> padded;
  Functor functor;

  MZLES_KERNEL auto operator()(const Mode<Real>& mode) const {
    Coefficients<Real, Functor::inputs> outputs{};
    for (int i = 0; i < Functor::inputs; ++i) {
      outputs[i] = padded.at(i, mode);
    }
    return functor(mode, outputs);
  }
};

/// Writes source(mode) inside the band and zeros outside.
template <class Real, class Source>
struct Pad : EqualGroups {
  Padded<Real> padded;
  Band band;
  Wavevector<double> spacing;
  Index layers;
  RowShare share;
  Source source;

  MZLES_KERNEL void operator()(Index slab, Index item) const {
    const Extents& points = padded.points;
    const Index row = item / points[1];
    const Mode<Real> mode(spacing, {slab, layers}, unwrapped(row % points[0], points[0]),
                          unwrapped(item % points[1], points[1]), row / points[0], share);
    decltype(source(mode)) values{};
    if (mode.touches(band)) {
      values = source(mode);
    }
    for (int i = 0; i < loaded_count<Real, Source>; ++i) {
      padded.at(i, mode) = values[i];
    }
  }
};

/// From the modes of the real lines to those of their pairs, or back.
template <class Real, bool ToPairs>
struct FoldLines : EqualGroups {
  RealFold<Real> lines;
  Index plane;
  Index highest;
  Stack<Real> from;
  Stack<Real> to;

  MZLES_KERNEL void operator()(Index slab, Index item) const {
    const Index field = item / plane / lines.couples();
    const auto n = static_cast<int>(item / plane % lines.couples());
    const auto get = [&](int z) { return from.at(field, slab, z, item % plane); };
    const auto set = [&](int z, const Complex<Real>& value) {
      to.at(field, slab, z, item % plane) = value;
    };
    if constexpr (ToPairs) {
      lines.fold(n, highest, get, set);
    } else {
      lines.unfold(n, highest, get, set);
    }
  }
};

/// The product at one pair of points. `out` may be one of the inputs.
template <class Real, class Product, int Reuses, bool WantsPeak>
struct Multiply : EqualGroups {
  Product product;
  Index plane;
  Index layers;
  Stack<Real> first;
  Stack<Real> kept;
  Stack<Real> out;

  MZLES_KERNEL Sums<1> operator()(Index slab, Index item) const {
    constexpr int fresh = Product::inputs - Reuses;
    const auto at = [&](const Stack<Real>& stack, int field) -> Complex<Real>& {
      return stack.at(field, slab, item / plane, item % plane);
    };
    return multiply_pair<WantsPeak>(
        on_layer(product, slab % layers),
        [&](int i) { return i < fresh ? at(first, i) : at(kept, i - fresh); },
        [&](int i, const Complex<Real>& pair) { at(out, i) = pair; },
        [&](int i, const Complex<Real>& pair) { at(first, i) = pair; });
  }
};

template <class Real>
struct SpreadPairs : EqualGroups {
  Index plane;
  Index row;
  Stack<Real> from;
  PointValues<Real> to;

  MZLES_KERNEL void operator()(Index slab, Index item) const {
    spread_pair(to, slab, item % plane, row, item / plane,
                get(from.at(0, slab, item / plane, item % plane)));
  }
};

}  // namespace mzles::cuda
