// Fourier transforms of the lines in a block's tiles, of any length 2^a 3^b 5^c.
//
// They work in place, a pass for each radix. The way to the grid leaves the points in
// digit-reversed order, which a product does not mind, and the way back starts from that order. The
// radices are chosen at run time, so all kernels call the same two functions.
#pragma once

#include <cstdint>
#include <vector>

#include "kernels/core/butterfly.hpp"
#include "kernels/cuda/real_lines.cuh"
#include "kernels/cuda/tile.cuh"

namespace mzles::cuda {

/// The passes of one length.
template <class Real>
struct Passes {
  int points = 1;
  int count = 0;
  std::uint64_t radices = 0;  // four bits each, from the first pass to the grid
  /// Where the legs of a butterfly are `span` points apart, leg j of butterfly k has [j span + k].
  const Complex<Real>* twiddles = nullptr;

  MZLES_KERNEL int radix(int pass) const { return static_cast<int>(radices >> (4 * pass) & 15); }
};

template <class Real, int Sign, int Radix>
MZLES_DEVICE void take_pass(int entries, int lane_bits, int span, const Complex<Real>* twiddles) {
  const int stride = span << lane_bits;
  share_out(entries / Radix, [&](int number) {
    const auto offset =
        static_cast<int>(static_cast<unsigned>(number) % static_cast<unsigned>(stride));
    const int first = (number - offset) * Radix + offset;
    Coefficients<Real, Radix> x;
    const auto twiddle = [&] {
      for (int leg = 1; leg < Radix; ++leg) {
        const Complex<Real> turn = twiddles[leg * span + (offset >> lane_bits)];
        x[leg] = rotated(x[leg], turn.re, Sign * turn.im);
      }
    };
    for (int leg = 0; leg < Radix; ++leg) {
      x[leg] = in_tile<Real>(first + leg * stride);
    }
    if (Sign < 0 && span > 1) {
      twiddle();
    }
    if constexpr (Radix == 8) {
      const Coefficients<Real, Radix> legs = x;
      eight_point_butterfly<Real, Sign>([&](int leg) { return legs[leg]; },
                                        [&](int leg, const Complex<Real>& sum) { x[leg] = sum; });
    } else {
      butterfly<Real, Sign, Radix>(x);
    }
    if (Sign > 0 && span > 1) {
      twiddle();
    }
    for (int leg = 0; leg < Radix; ++leg) {
      in_tile<Real>(first + leg * stride) = x[leg];
    }
  });
}

/// x_k <- sum_j x_j exp(Sign 2 pi i jk / points), for all lines in the leading entries. The whole
/// block calls it, and it waits for the block before and after.
template <class Real, int Sign>
__device__ __attribute__((noinline)) void transform_lines(Passes<Real> passes, int entries,
                                                          int lane_bits) {
  int span = Sign > 0 ? passes.points : 1;
  __syncthreads();
#pragma unroll 1
  for (int done = 0; done < passes.count; ++done) {
    const int radix = passes.radix(Sign > 0 ? done : passes.count - 1 - done);
    span /= Sign > 0 ? radix : 1;
    if (radix == 8) {
      take_pass<Real, Sign, 8>(entries, lane_bits, span, passes.twiddles);
    } else if (radix == 6) {
      take_pass<Real, Sign, 6>(entries, lane_bits, span, passes.twiddles);
    } else if (radix == 5) {
      take_pass<Real, Sign, 5>(entries, lane_bits, span, passes.twiddles);
    } else if (radix == 4) {
      take_pass<Real, Sign, 4>(entries, lane_bits, span, passes.twiddles);
    } else if (radix == 3) {
      take_pass<Real, Sign, 3>(entries, lane_bits, span, passes.twiddles);
    } else {
      take_pass<Real, Sign, 2>(entries, lane_bits, span, passes.twiddles);
    }
    span *= Sign > 0 ? 1 : radix;
    __syncthreads();
  }
}

template <class Real>
MZLES_DEVICE void to_grid(const Passes<Real>& passes, const Tile& tile, int fields) {
  transform_lines<Real, 1>(passes, fields * tile.size(), tile.lane_bits);
}

template <class Real>
MZLES_DEVICE void to_modes(const Passes<Real>& passes, const Tile& tile, int fields) {
  transform_lines<Real, -1>(passes, fields * tile.size(), tile.lane_bits);
}

/// The odd radices come first and the eights last, which in_tile() counts on.
inline std::vector<int> radices_for(Index points) {
  const int twos = std::countr_zero(static_cast<std::size_t>(points));
  std::vector<int> radices;
  for (const int prime : {5, 3}) {
    for (; points % prime == 0; points /= prime) {
      radices.push_back(prime);
    }
  }
  if (twos % 3 == 1 && !radices.empty() && radices.back() == 3) {
    radices.back() = 6;
  } else if (twos % 3 > 0) {
    radices.push_back(1 << twos % 3);
  }
  radices.insert(radices.end(), static_cast<std::size_t>(twos / 3), 8);
  return radices;
}

/// The passes of one length, with their twiddles on the device.
template <class Real>
class LineTransform {
 public:
  LineTransform(BatchContext& context, Index points) : passes_{static_cast<int>(points)} {
    std::vector<Complex<Real>> twiddles(static_cast<std::size_t>(points > 1 ? points : 0));
    Index span = points;
    for (const int radix : radices_for(points)) {
      passes_.radices |= static_cast<std::uint64_t>(radix) << (4 * passes_.count++);
      span /= radix;
      for (Index at = span; at < radix * span; ++at) {
        twiddles[at] = root_of_unity<Real>(at / span * (at % span), radix * span);
      }
    }
    twiddles_ = context.table(twiddles);
  }

  Passes<Real> passes() const {
    return {passes_.points, passes_.count, passes_.radices, twiddles_.data()};
  }

  /// The point of the grid that the transform leaves at this place of a line.
  Index point_at(Index place) const {
    Index point = 0;
    for (int pass = passes_.count - 1; pass >= 0; place /= passes_.radix(pass--)) {
      point = point * passes_.radix(pass) + place % passes_.radix(pass);
    }
    return point;
  }

 private:
  Passes<Real> passes_;
  Buffer<Complex<Real>> twiddles_;
};

}  // namespace mzles::cuda
