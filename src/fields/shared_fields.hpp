// Fields that ranks share, on their way to and from rank 0, which alone uses the files. They pass a
// slice at a time, so no rank holds a whole one. All ranks call each of these.
#pragma once

#include <functional>
#include <string>
#include <type_traits>

#include "src/fields/grid_values.hpp"

namespace mzles {

void broadcast_bytes(const RankShare& share, void* data, std::size_t bytes);

/// Each gives what rank 0 has given.
std::string from_root(const RankShare& share, std::string text);

template <class T>
  requires std::is_trivially_copyable_v<T>
T from_root(const RankShare& share, T value) {
  broadcast_bytes(share, &value, sizeof(T));
  return value;
}

/// The callbacks run on rank 0. A slice is all rows of one component and nx, as a spectrum whose
/// band has no x.
void gather_slices(const Spectrum& shared,
                   const std::function<void(int component, Index nx, const Spectrum& slice)>& take);
void scatter_slices(Spectrum& shared, const std::function<Spectrum(int component, Index nx)>& give);

/// Only rank 0 has the whole.
void scatter_whole(const Spectrum& whole, Spectrum& shared);

/// These take grids with x fastest. A slice is all values of one z, ordered (y, x).
void gather_slices(const GridValues& shared, const RankShare& share,
                   const std::function<void(Index z, const double* slice)>& take);
GridValues scatter_slices(const Extents& points, const RankShare& share,
                          const std::function<void(Index z, double* slice)>& fill);

}  // namespace mzles
