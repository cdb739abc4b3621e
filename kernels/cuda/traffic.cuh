// The moves of a convolution, which only count the bytes that they read and write in their own
// stacks. The fields that the functors use come on top of these.
#pragma once

#include "kernels/core/sheets.hpp"
#include "kernels/cuda/stack.cuh"

namespace mzles::cuda {

template <class Real>
struct CountedMoves {
  Extents points;
  Index slabs;
  bool is_fused;
  double* bytes;

  template <class Load>
  const CountedMoves& lift(const Operand& operand, const Load& /*load*/) const {
    const Band& band = operand.fields.band;
    const Index planes = plane() * band.count_z();
    const Index columns = points[0] * band.count_y() * band.count_z();
    const Index axes = (points[0] > 1 ? 1 : 0) + (points[1] > 1 ? 1 : 0);
    // cuFFT reads and writes once for each axis, at the least, and so does the fold.
    const Index through_cufft = (2 + 2 * axes) * planes + 3 * pairs();
    const Index fused = points[1] > 1 ? 2 * columns + planes : columns;
    return add(operand.fields.count * (is_fused ? fused : through_cufft));
  }

  /// The way back mirrors the way there, but for the zeros that cuFFT's padding writes.
  template <class Store, class Total>
  void lower(const Operand& operand, const Store& store, Total /*sums*/) const {
    const Band& band = operand.fields.band;
    lift(operand, store);
    add(is_fused ? 0 : operand.fields.count * (band.count() - plane() * band.count_z()));
  }

  template <class Relay>
  const CountedMoves& relay(const Operand& operand, const Relay& turn) const {
    lower(operand, turn, nullptr);
    return lift(operand, turn);
  }

  template <int Keeps, int Reuses, bool IsChosen = false, class Product, class Peaks>
  const CountedMoves& multiply(const Product& /*product*/, const Operand& first,
                               const Operand& kept, const Operand& out, Peaks /*peaks*/) const {
    const auto entries = [&](const Operand& operand) {
      return is_fused ? plane() * operand.fields.band.count_z() : pairs();
    };
    return add(first.fields.count * entries(first) + out.fields.count * entries(out) +
               (chooses_kept<Product> ? Keeps : Reuses) * entries(kept));
  }

  template <int Count>
  void keep(const Operand& /*operand*/, const Operand& /*kept*/) const {}

  void spread(const Operand& operand, const PointValues<Real>& /*to*/) const {
    add(pairs() + (is_fused ? plane() * operand.fields.band.count_z() : pairs()));
  }

 private:
  Index plane() const { return points[0] * points[1]; }
  Index pairs() const { return plane() * points[2] / 2; }

  const CountedMoves& add(Index entries) const {
    *bytes += static_cast<double>(entries * slabs) * sizeof(Complex<Real>);
    return *this;
  }
};

}  // namespace mzles::cuda
