// A complex FFT with an independent line in each SIMD lane, so that it needs no shuffles.
//
// The way to the grid decimates in frequency and the way back in time. Neither reorders: grid
// points come in a scrambled order, which a pointwise product does not mind. Neither scales.
#pragma once

#include <vector>

#include "kernels/cpu/passes.hpp"

namespace mzles::cpu {

template <class Real>
class LineTransform {
 public:
  /// A whole line, in place, with its modes in wrapped order. `points` is 2^a 3^b 5^c.
  explicit LineTransform(Index points);

  void to_grid(Pack<Real>* line, Upcoming ahead) const;
  void to_modes(Pack<Real>* line, Upcoming ahead) const;

  /// A pruned line: only modes[-highest] ... modes[highest] exist.
  LineTransform(Index points, Index highest);

  /// To grid[0], grid[stride], ... by way of `spare`, a line of its own, which may be `grid`. If it
  /// `streams`, the grid's values bypass the cache.
  void to_grid(Pack<Real>* modes, Pack<Real>* spare, Pack<Real>* grid, Index stride, Upcoming ahead,
               bool streams = false) const;
  void to_modes(Pack<Real>* grid, Index stride, Pack<Real>* spare, Pack<Real>* modes,
                Upcoming ahead) const;

 private:
  struct Stage {
    TwiddledPass<Real> to_grid;
    TwiddledPass<Real> to_modes;
    Index span;  // between the legs of a butterfly
    std::vector<Complex<Real>> twiddles;
  };

  void plan(const std::vector<int>& passes, Index span);
  /// What each pass fetches.
  Index share_of(const Upcoming& ahead) const;
  void stages_to_grid(Pack<Real>* line, Upcoming& ahead, Index share) const;
  void stages_to_modes(Pack<Real>* line, Upcoming& ahead, Index share) const;

  Index points_;
  Index highest_ = 0;
  PrunedPass<Real> from_band_ = nullptr;
  PrunedPass<Real> to_band_ = nullptr;
  std::vector<Complex<Real>> band_twiddles_;
  std::vector<Stage> stages_;
  PlainPass<Real> onto_grid_ = nullptr;
  PlainPass<Real> past_cache_ = nullptr;
  PlainPass<Real> from_grid_ = nullptr;
};

/// The point of the grid that a transform of this length leaves at each place of a line.
std::vector<Index> scrambled_order(Index points);

}  // namespace mzles::cpu
