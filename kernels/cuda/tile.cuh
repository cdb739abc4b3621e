// The lines that a block holds in shared memory, and how many it takes.
#pragma once

#include <algorithm>
#include <bit>

#include "kernels/cuda/launch.cuh"

namespace mzles::cuda {

/// How many complex numbers fill the banks of shared memory once.
template <class Real>
inline constexpr int bank_row = 128 / sizeof(Complex<Real>);

/// An entry of the block's tiles. Their order within each row of banks is shuffled, so that steps
/// of 1 and of 8 both reach every bank. A transform's passes take no others where 8 divides its
/// length.
template <class Real>
MZLES_DEVICE Complex<Real>& in_tile(int place) {
  return room<Complex<Real>>()[place ^ (place >> 3 & (bank_row<Real> - 1))];
}

/// Some lines of one field. The tile of the next field follows it.
///
/// 2^lane_bits neighbouring lines are interleaved point by point, so neighbouring threads take
/// neighbouring lines. With few lanes they take neighbouring points instead.
struct Tile {
  int points;
  int lines;
  int lane_bits;

  struct Spot {
    int line;
    int point;
  };

  MZLES_KERNEL int lanes() const { return 1 << lane_bits; }
  MZLES_KERNEL int size() const { return points * lines; }

  MZLES_KERNEL Spot spot_at(int place) const {
    const auto row = static_cast<unsigned>(place >> lane_bits);
    const auto group = static_cast<int>(row / static_cast<unsigned>(points));
    return {(group << lane_bits) + (place & (lanes() - 1)), (place >> lane_bits) - group * points};
  }

  MZLES_KERNEL int place_of(int line, int point) const {
    return (((line >> lane_bits) * points + point) << lane_bits) + (line & (lanes() - 1));
  }
};

template <class Real>
std::size_t tile_bytes(Index entries) {
  return bytes_of<Complex<Real>>(divide_up(entries, bank_row<Real>) * bank_row<Real>);
}

/// The lines that one group has to transform.
struct LineSet {
  int fields;
  Index points;
  Index count;       // of each field
  Index neighbours;  // lie side by side in device memory; 1 if a line's own points do
};

/// Small tiles let several blocks share a processor, so that one computes while another waits. A
/// tile grows beyond that only to read whole sectors of 32 bytes, and better two.
template <class Real>
Tile tile_for(const LineSet& set, std::size_t most_room) {
  const auto neighbours =
      static_cast<Index>(std::bit_ceil(static_cast<std::size_t>(set.neighbours)));
  const auto fits = [&](Index lines) {
    const std::size_t run = bytes_of<Complex<Real>>(lines);
    const std::size_t worth = lines > neighbours || run > 64 ? 24 << 10
                              : run > 32                     ? 56 << 10
                                                             : most_room;
    return tile_bytes<Real>(set.fields * set.points * lines) <= std::min(worth, most_room);
  };
  Index lines = 1;
  while (lines < set.count && fits(2 * lines)) {
    lines *= 2;
  }
  const Index lanes = std::min(lines, std::max<Index>(neighbours, bank_row<Real> / 8));
  return {static_cast<int>(set.points), static_cast<int>(lines),
          std::countr_zero(static_cast<std::size_t>(lanes))};
}

/// About a thread for each butterfly, and enough for 12 warps on a processor of an A100.
template <class Real>
Blocks blocks_for(const Tile& tile, int fields, Index lines) {
  constexpr std::size_t of_a_processor = 164 << 10;
  constexpr std::size_t reserved = 1 << 10;  // by CUDA, for each block
  const int entries = fields * tile.size();
  const std::size_t bytes = tile_bytes<Real>(entries);
  const std::size_t resident = of_a_processor / (bytes + notes_bytes + reserved);
  const int warps = entries <= 384   ? 1
                    : entries <= 768 ? 2
                    : resident >= 4  ? 4
                    : resident >= 2  ? 6
                                     : 12;
  return {divide_up(lines, tile.lines), warps * warp_size, bytes};
}

}  // namespace mzles::cuda
