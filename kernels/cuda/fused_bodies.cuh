// The three kernels of a fused convolution. Each takes lines along one axis into shared memory,
// pads and transforms them there, and calls its functor on the way.
//
// In a stack, a plane has the size of the grid in x and y, and there is one for each nz of the
// band. Until it has been along y, a row holds mode ny at wrapped(ny), and the rest of it is not
// touched.
#pragma once

#include <cstdint>

#include "kernels/cuda/line_transform.cuh"
#include "kernels/cuda/stack.cuh"

namespace mzles::cuda {

enum class Move : std::uint8_t { lift, relay, lower };

/// The lines along x of a band, one for each ny and nz.
struct Columns {
  Tile tile;
  Band band;
  int row;    // points along y
  int width;  // lines for each nz; the two signs of ny each fill whole sets of lanes

  struct Spot {
    int x;
    int ny;
    int nz;
    bool exists;
  };

  Index count() const { return width * band.count_z(); }

  MZLES_KERNEL Spot spot_at(const Part& part, int place) const {
    const Tile::Spot spot = tile.spot_at(place);
    const int number = part.number * tile.lines + spot.line;
    const auto nz = static_cast<int>(static_cast<unsigned>(number) / static_cast<unsigned>(width));
    const int slot = number - nz * width;
    const int ny = 2 * slot < width ? slot : slot - width;
    return {spot.point, ny, nz, band.contains(0, ny, nz)};
  }

  MZLES_KERNEL Index in_plane(const Spot& spot) const {
    return spot.x * row + (spot.ny < 0 ? spot.ny + row : spot.ny);
  }
};

/// A load to the stack, a store from it, or a relay from the stack back to it.
template <class Real, Move Kind, int Fields, class Functor, class Totals>
struct AlongX {
  Columns columns;
  Passes<Real> passes;
  Stack<Real> stack;
  Wavevector<double> spacing;
  Index layers;
  Functor functor;
  Totals sums;

  MZLES_DEVICE void operator()(const Part& part) const {
    const int size = columns.tile.size();
    if constexpr (Kind != Move::lift) {
      share_out(size, [&](int place) {
        const Columns::Spot spot = columns.spot_at(part, place);
        for (int field = 0; field < Fields; ++field) {
          in_tile<Real>(field * size + place) =
              spot.exists ? at(field, part, spot) : Complex<Real>{};
        }
      });
      to_modes(passes, columns.tile, Fields);
    }
    Totals own = sums;
    share_out(size, [&](int place) { visit_mode(part, place, own); });
    own.deliver(part);
    if constexpr (Kind != Move::lower) {
      to_grid(passes, columns.tile, Fields);
      share_out(size, [&](int place) {
        if (const Columns::Spot spot = columns.spot_at(part, place); spot.exists) {
          for (int field = 0; field < Fields; ++field) {
            at(field, part, spot) = in_tile<Real>(field * size + place);
          }
        }
      });
    }
  }

 private:
  MZLES_DEVICE Complex<Real>& at(int field, const Part& part, const Columns::Spot& spot) const {
    return stack.at(field, part.group, spot.nz, columns.in_plane(spot));
  }

  MZLES_DEVICE void visit_mode(const Part& part, int place, Totals& own) const {
    const int size = columns.tile.size();
    const Columns::Spot spot = columns.spot_at(part, place);
    const Mode<Real> mode(spacing, {part.group, layers}, unwrapped(spot.x, passes.points), spot.ny,
                          spot.nz);
    Coefficients<Real, Fields> values{};
    if (mode.touches(columns.band)) {
      if constexpr (Kind == Move::lift) {
        values = functor(mode);
      } else {
        for (int field = 0; field < Fields; ++field) {
          values[field] = in_tile<Real>(field * size + place);
        }
        if constexpr (Kind == Move::relay) {
          values = functor(mode, values);
        } else {
          own.add([&] { return mode.weighted_terms(functor, values); });
        }
      }
    }
    for (int field = 0; field < Fields && Kind != Move::lower; ++field) {
      in_tile<Real>(field * size + place) = values[field];
    }
  }
};

/// All rows of a slab, in place.
template <class Real, bool ToGrid>
struct AlongY {
  Tile tile;
  Passes<Real> passes;
  Stack<Real> stack;
  Index rows;
  int highest;

  MZLES_DEVICE void operator()(const Part& part) const {
    const Index first = Index{part.number} * tile.lines;
    Complex<Real>* own = &stack.at(0, part.group, 0, first * tile.points);
    const auto lines = static_cast<int>(smaller<Index>(tile.lines, rows - first));
    const auto holds = [&](const Tile::Spot& spot, bool is_on_grid) {
      return spot.line < lines &&
             (is_on_grid || spot.point <= highest || spot.point >= tile.points - highest);
    };
    share_out<4>(tile.size(), [&](int place) {
      const Tile::Spot spot = tile.spot_at(place);
      in_tile<Real>(place) =
          holds(spot, !ToGrid) ? own[spot.line * tile.points + spot.point] : Complex<Real>{};
    });
    if constexpr (ToGrid) {
      to_grid(passes, tile, 1);
    } else {
      to_modes(passes, tile, 1);
    }
    share_out(tile.size(), [&](int place) {
      if (const Tile::Spot spot = tile.spot_at(place); holds(spot, ToGrid)) {
        own[spot.line * tile.points + spot.point] = in_tile<Real>(place);
      }
    });
  }
};

template <class Real>
struct RealLines {
  Stack<Real> stack;
  int highest;
};

/// To the grid, the product, and back. The last `Reuses` inputs are `kept`, which holds pairs of
/// points if `IsChosen`, and else modes like the others.
template <class Real, class Product, int Reuses, bool IsChosen, class Peaks>
struct AlongZ {
  static constexpr int fresh = Product::inputs - Reuses;
  static constexpr int transformed = IsChosen ? fresh : Product::inputs;
  static constexpr int fields = std::max(transformed, Product::outputs);

  Tile tile;  // all of its lines are lanes
  Passes<Real> passes;
  RealFold<Real> lines;
  Index plane;
  Index layers;
  RealLines<Real> first;
  RealLines<Real> kept;
  RealLines<Real> out;
  Product product;
  Peaks peaks;

  MZLES_DEVICE void operator()(const Part& part) const {
    share_out(lines.couples() * tile.lines, [&](int place) {
      fold<fresh>(first, 0, part, place);
      fold<transformed - fresh>(kept, fresh, part, place);
    });
    to_grid(passes, tile, transformed);
    Peaks own = peaks;
    const Product local = on_layer(product, part.group % layers);
    share_out(tile.size(), [&](int place) {
      if (exists(part, place)) {
        own.add([&] { return multiply(local, part, place); });
      }
    });
    to_modes(passes, tile, Product::outputs);
    share_out(lines.couples() * tile.lines, [&](int place) {
      if (exists(part, place)) {
        unfold(part, place);
      }
    });
    own.deliver(part);
  }

 private:
  MZLES_DEVICE int lane(int place) const { return place & (tile.lines - 1); }

  MZLES_DEVICE Index in_plane(const Part& part, int place) const {
    return Index{part.number} * tile.lines + lane(place);
  }

  MZLES_DEVICE bool exists(const Part& part, int place) const {
    return in_plane(part, place) < plane;
  }

  /// Entry z of the line of this place.
  MZLES_DEVICE Complex<Real>& in_line(int field, int place, int z) const {
    return in_tile<Real>(field * tile.size() + z * tile.lines + lane(place));
  }

  /// The leading fields of `from` go to the tiles from `to` on.
  template <int Count>
  MZLES_DEVICE void fold(const RealLines<Real>& from, int to, const Part& part, int place) const {
#pragma unroll 3
    for (int field = 0; field < Count; ++field) {
      lines.fold(
          place >> tile.lane_bits, exists(part, place) ? from.highest : -1,
          [&](int nz) { return from.stack.at(field, part.group, nz, in_plane(part, place)); },
          [&](int z, const Complex<Real>& value) { in_line(to + field, place, z) = value; });
    }
  }

  MZLES_DEVICE Sums<1> multiply(const Product& local, const Part& part, int place) const {
    const auto shared = [&](int field) -> Complex<Real>& {
      return in_tile<Real>(field * tile.size() + place);
    };
    const auto chosen = [&](int field) -> Complex<Real>& {
      return kept.stack.at(field, part.group, place >> tile.lane_bits, in_plane(part, place));
    };
    return multiply_pair<!std::is_same_v<Peaks, NoTotals>>(
        local, [&](int i) { return i < transformed ? get(shared(i)) : get(chosen(i - fresh)); },
        [&](int i, const Complex<Real>& pair) { shared(i) = pair; },
        [&](int i, const Complex<Real>& pair) { chosen(i) = pair; });
  }

  MZLES_DEVICE void unfold(const Part& part, int place) const {
#pragma unroll 1
    for (int field = 0; field < Product::outputs; ++field) {
      lines.unfold(
          place >> tile.lane_bits, out.highest, [&](int z) { return in_line(field, place, z); },
          [&](int nz, const Complex<Real>& value) {
            out.stack.at(field, part.group, nz, in_plane(part, place)) = value;
          });
    }
  }
};

/// One field to the grid, where it is written out.
template <class Real>
struct SpreadAlongZ {
  Tile tile;  // all of its lines are lanes
  Passes<Real> passes;
  RealFold<Real> lines;
  Index plane;
  Index row;
  RealLines<Real> from;
  PointValues<Real> to;

  MZLES_DEVICE void operator()(const Part& part) const {
    const auto lane = [&](int place) { return place & (tile.lines - 1); };
    const auto in_plane = [&](int place) { return Index{part.number} * tile.lines + lane(place); };
    share_out(lines.couples() * tile.lines, [&](int place) {
      lines.fold(
          place >> tile.lane_bits, in_plane(place) < plane ? from.highest : -1,
          [&](int nz) { return from.stack.at(0, part.group, nz, in_plane(place)); },
          [&](int z, const Complex<Real>& value) {
            in_tile<Real>(z * tile.lines + lane(place)) = value;
          });
    });
    to_grid(passes, tile, 1);
    share_out(tile.size(), [&](int place) {
      if (in_plane(place) < plane) {
        spread_pair(to, part.group, in_plane(place), row, place >> tile.lane_bits,
                    get(in_tile<Real>(place)));
      }
    });
  }
};

}  // namespace mzles::cuda
