// The divergence is least if a file's axes, their directions and its staggering were read right.
#pragma once

#include <optional>
#include <string>

#include "kernels/core/spectrum.hpp"

namespace mzles {

/// The largest eddies tell the readings apart, so these many modes an axis are enough.
inline constexpr Index judged_modes = 32;

/// Another way to read a field.
struct Reading {
  std::string order = "xyz";          // what each axis that was read really is
  std::array<bool, 3> is_reversed{};  // for each axis that was read
  int staggering = 0;  // -1 if each component lies on its cell's lower face, and 1 if on the upper

  bool operator==(const Reading&) const = default;
};

/// The square of the divergence over that of its three terms, weighted towards the large eddies. A
/// channel's mean flow does not count. It is NaN if there are no fluctuations.
double divergent_share(const Spectrum& u, const Geometry& geometry);

/// Whether such a share is more than another code's own errors would give.
inline bool is_far_from_solenoidal(double share, const Geometry& geometry) {
  return share > (geometry.has_walls() ? 0.02 : 0.1);
}

/// One in which the fluctuations would be far less divergent. The file has so many `points`.
std::optional<Reading> better_reading(const Spectrum& u, const Geometry& geometry,
                                      const Extents& points);

/// Moves staggered components along the periodic axes, onto the cells' lower corners.
void unstagger(Spectrum& u, const Extents& points, int staggering);

}  // namespace mzles
