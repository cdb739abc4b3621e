// The real FFT along z, for `lanes` rows at once.
//
// A real row of M points is a complex one of M/2: z_j = x_2j + i x_2j+1. Rows never mix, so in a
// batch of one-dimensional cases a row that blows up leaves its neighbours alone.
#pragma once

#include <vector>

#include "kernels/cpu/line_transform.hpp"

namespace mzles::cpu {

template <class Real>
class RowTransform {
 public:
  /// `points` is even and above 2 highest. The way back multiplies by `scale`.
  RowTransform(Index points, Index highest, double scale);

  /// Room for one line, in packs.
  static Index line_size(Index points) { return points / 2 + lanes<Real>; }

  /// Row r has its modes in the lanes of rows[r], rows[r + stride], ... Afterwards lane r of
  /// `line` has its grid values, in a scrambled order.
  void to_grid(const Pack<Real>* rows, Index stride, Pack<Real>* line, Upcoming ahead) const;

  /// The way back. It overwrites `line`, and gives zeros beyond the highest mode.
  void to_modes(Pack<Real>* line, Pack<Real>* rows, Index stride, Upcoming ahead) const;

 private:
  Index half_;
  Index highest_;
  Index lone_;   // up to this n, the mirror mode M/2 - n is beyond the band
  Index fused_;  // the blocks below M/4, which are folded while they are in registers
  Real half_scale_;
  LineTransform<Real> complex_;
  std::vector<Complex<Real>> turns_;  // i exp(2 pi i n / M)
  std::vector<Complex<Real>> scaled_turns_;
};

}  // namespace mzles::cpu
