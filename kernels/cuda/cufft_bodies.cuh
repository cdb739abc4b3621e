// The kernels between the transforms of a convolution. Each inlines one functor.
#pragma once

#include "kernels/cuda/launch.cuh"
#include "kernels/cuda/mode.cuh"

namespace mzles::cuda {

/// Several fields of a whole batch, ordered (z, field, slab, x, y): the planes that a band
/// reaches then come first, side by side. In one dimension the order is (field, slab, z).
template <class T>
struct Stack {
  T* data;
  Index plane;  // points in x and y
  Index z_stride;
  Index slab_stride;
  Index field_stride;

  MZLES_KERNEL T& at(std::size_t field, Index slab, Index z, Index in_plane) const {
    return data[z * z_stride + static_cast<Index>(field) * field_stride + slab * slab_stride +
                in_plane];
  }
};

/// Spectra padded with zeros to the size of the grid.
template <class Real>
struct Padded {
  Stack<Complex<Real>> stack;
  Extents points;
  Real scale;  // cuFFT leaves out 1 / points

  MZLES_KERNEL Complex<Real>& at(std::size_t field, const Mode<Real>& mode) const {
    return stack.at(field, mode.slab, mode.nz,
                    wrapped(mode.nx, points[0]) * points[1] + wrapped(mode.ny, points[1]));
  }

  template <std::size_t Count>
  MZLES_KERNEL Coefficients<Real, Count> gather(const Mode<Real>& mode) const {
    Coefficients<Real, Count> values{};
    for (std::size_t i = 0; i < Count; ++i) {
      values[i] = scale * at(i, mode);
    }
    return values;
  }
};

/// Calls functor(mode, outputs) with the outputs of a product.
template <class Real, class Functor>
struct WithOutputs {
  Padded<Real> padded;
  Functor functor;

  MZLES_KERNEL auto operator()(const Mode<Real>& mode) const {
    return functor(mode, padded.template gather<Functor::inputs>(mode));
  }
};

/// Writes source(mode) inside the band and zeros outside. The zeros are needed every time, since
/// a complex-to-real transform destroys its input.
template <class Real, class Source>
struct Pad : EqualGroups {
  Padded<Real> padded;
  Band band;
  Wavevector<double> spacing;
  Index layers;
  Source source;

  MZLES_KERNEL void operator()(Index slab, Index item) const {
    const Extents& points = padded.points;
    const Index row = item / points[1];
    const Mode<Real> mode(spacing, {slab, layers}, unwrapped(row % points[0], points[0]),
                          unwrapped(item % points[1], points[1]), row / points[0]);
    decltype(source(mode)) values{};
    if (mode.touches(band)) {
      values = source(mode);
    }
    for (std::size_t i = 0; i < values.size(); ++i) {
      padded.at(i, mode) = values[i];
    }
  }
};

/// cuFFT wants the first entry of a line exactly real, and round-off leaves it nearly so.
template <class Real>
struct MakeFirstPlaneReal : EqualGroups {
  Complex<Real>* data;
  Index stride;

  MZLES_KERNEL void operator()(Index /*group*/, Index line) const { data[line * stride].im = 0; }
};

/// The product at one point, which gives its peak if `Peaks`. `out` may be one of the inputs.
template <class Real, class Product, int Reuses, bool Peaks>
struct Multiply : EqualGroups {
  Product product;
  Index layers;
  Stack<Real> first;
  Stack<Real> kept;
  Stack<Real> out;

  MZLES_KERNEL auto operator()(Index slab, Index item) const {
    constexpr std::size_t first_count = Product::inputs - Reuses;
    const Index z = item / out.plane;
    const Index in_plane = item % out.plane;
    std::array<Real, Product::inputs> in{};
    for (std::size_t i = 0; i < in.size(); ++i) {
      in[i] = i < first_count ? first.at(i, slab, z, in_plane)
                              : kept.at(i - first_count, slab, z, in_plane);
    }
    const Product local = on_layer(product, slab % layers);
    const auto result = local(in);
    for (std::size_t i = 0; i < result.size(); ++i) {
      out.at(i, slab, z, in_plane) = result[i];
    }
    if constexpr (chooses_kept<Product>) {
      const auto chosen = local.kept(in, result);
      for (std::size_t i = 0; i < chosen.size(); ++i) {
        first.at(i, slab, z, in_plane) = chosen[i];
      }
    }
    if constexpr (Peaks) {
      return Sums<1>{local.peak(in)};
    }
  }
};

}  // namespace mzles::cuda
