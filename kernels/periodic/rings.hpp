// Sums of |u|^2 over the rings of modes around an axis, at each wavenumber along it.
#pragma once

#include <algorithm>
#include <vector>

#include "kernels/core/sample_room.hpp"
#include "kernels/core/storage.hpp"

namespace mzles {

/// Rings are as wide as shells. If they are not told apart, there is one.
struct Rings {
  Geometry geometry;
  int axis;
  bool are_apart;

  Index along() const { return highest()[axis] + 1; }
  Index count() const { return of(highest()[(axis + 1) % 3], highest()[(axis + 2) % 3]) + 1; }

  /// Where each ring starts in the list, and then the pairs of |n| on the two axes that follow.
  std::vector<Index> list() const {
    std::vector<std::vector<Index>> rings(static_cast<std::size_t>(count()));
    for (Index a = 0; a <= highest()[(axis + 1) % 3]; ++a) {
      for (Index b = 0; b <= highest()[(axis + 2) % 3]; ++b) {
        rings[of(a, b)].insert(rings[of(a, b)].end(), {a, b});
      }
    }
    std::vector<Index> all{count() + 1};
    for (const std::vector<Index>& ring : rings) {
      all.push_back(all.back() + std::ssize(ring));
    }
    for (const std::vector<Index>& ring : rings) {
      all.insert(all.end(), ring.begin(), ring.end());
    }
    return all;
  }

 private:
  Extents highest() const {
    const Band band = geometry.resolved();
    return {band.x, band.y, band.z};
  }

  Index of(Index a, Index b) const {
    Extents n{};
    n.at((axis + 1) % 3) = a;
    n.at((axis + 2) % 3) = b;
    return are_apart ? geometry.shell(geometry.wavevector(n[0], n[1], n[2])) : 0;
  }
};

/// This rank's part, as to[component][n along the axis][ring].
template <class Real, class Entries>
struct SumRings {
  FieldView<Real> u;
  RowShare share;
  int axis;
  Index along;
  Index rings;
  const Index* list;
  SampleRoom to;

  MZLES_KERNEL void operator()(Index member, Index item) const {
    const auto component = static_cast<int>(item / rings / along);
    const Index n = item / rings % along;
    double sum = 0;
    for (Index at = list[item % rings]; at < list[item % rings + 1]; at += 2) {
      const Index a = list[at];
      const Index b = list[at + 1];
      sum += axis == 0   ? folded(member, component, n, a, b)
             : axis == 1 ? folded(member, component, b, n, a)
                         : folded(member, component, a, b, n);
    }
    to.at(member, item) = sum;
  }

 private:
  /// Over both signs of each wavenumber.
  MZLES_KERNEL double folded(Index member, int component, Index nx, Index ny, Index nz) const {
    if (share.count > 1 && share.owner(ny) != share.rank) {
      return 0;
    }
    const auto square = [&](Index x, Index y) {
      const Complex<Real> value = Entries::at(u, member, component, x, share.slot_of(y), nz);
      return static_cast<double>(inner(value, value));
    };
    const auto both = [&](Index x) { return square(x, ny) + (ny > 0 ? square(x, -ny) : 0); };
    return (nz > 0 ? 2 : 1) * (both(nx) + (nx > 0 ? both(-nx) : 0));
  }
};

}  // namespace mzles
