// Chebyshev series on [-1, 1], and their values on the planes y_j = -cos(pi (2j + 1) / 2M).
//
// The cosine transform between the two is one complex FFT of length M (Makhoul, 1980). It is
// real-linear, so it serves the real and the imaginary part of a Fourier mode at once.
#pragma once

#include <cmath>
#include <numbers>
#include <vector>

#include "kernels/core/complex.hpp"
#include "kernels/core/team.hpp"

namespace mzles {

/// The mean of T_n over the channel.
MZLES_KERNEL double chebyshev_mean(Index n) {
  return n % 2 == 0 ? 1 / static_cast<double>(1 - n * n) : 0;
}

/// The slope of T_n at the two walls, averaged, into the fluid.
MZLES_KERNEL double chebyshev_wall_slope(Index n) {
  return n % 2 == 0 ? -static_cast<double>(n * n) : 0;
}

/// Calls take(n, d_n) for the coefficients of the derivative with n of this parity.
template <class Real, class Series, class Take, class Team = Alone>
MZLES_KERNEL void differentiate(const Series& series, Index count, Index parity, const Take& take,
                                const Team& team = {}) {
  using Entry = std::remove_cvref_t<decltype(series[0])>;
  const Index top = count - 1 - (count - 1 + parity) % 2;
  team.running_sums(
      (top + 2) / 2,
      [&](Index j) {
        const Index above = top - 2 * j + 1;
        return above < count ? Real(above) * series[above] : Entry{};
      },
      [&](Index j, const Entry& sum) { take(top - 2 * j, Real(top > 2 * j ? 2 : 1) * sum); });
}

struct Plane {
  double y;
  double weight;   // in a mean over the channel (Fejer's first rule)
  double spacing;  // of the Chebyshev points of the resolved modes, here
};

inline std::vector<Plane> planes_of(Index modes, Index count) {
  const double step = std::numbers::pi / static_cast<double>(modes - 1);
  std::vector<Plane> planes;
  for (Index j = 0; j < count; ++j) {
    const double angle =
        std::numbers::pi * static_cast<double>(2 * j + 1) / static_cast<double>(2 * count);
    double weight = 1;
    for (Index n = 2; n < count; n += 2) {
      weight += 2 * chebyshev_mean(n) * std::cos(static_cast<double>(n) * angle);
    }
    planes.push_back({-std::cos(angle), weight / static_cast<double>(count),
                      step * larger(std::sin(angle), step / 2)});
  }
  return planes;
}

/// The steps on either side of the FFT.
template <class Real>
struct CosineFold {
  Index modes;
  Index planes;
  const Complex<Real>* turns;  // exp(i pi n / 2M)

  static std::vector<Complex<Real>> turns_for(Index planes) {
    std::vector<Complex<Real>> turns;
    for (Index n = 0; n < planes; ++n) {
      const long double angle = std::numbers::pi_v<long double> * n / (2 * planes);
      turns.push_back({Real(std::cos(angle)), Real(std::sin(angle))});
    }
    return turns;
  }

  /// The plane whose value is at this point of the FFT.
  MZLES_KERNEL Index plane_at(Index point) const {
    return 2 * point < planes ? planes - 1 - 2 * point : 2 * point - planes;
  }

  /// Mode n of the FFT, from the series.
  template <class Series>
  MZLES_KERNEL auto mode(const Series& series, Index n) const {
    std::remove_cvref_t<decltype(series[0])> sum{};
    if (n < modes) {
      sum = rotated(series[n], turns[n].re, turns[n].im);
    }
    const Index mirror = n > 0 ? planes - n : 0;
    if (mirror < modes) {
      sum = sum + rotated_back(series[mirror], turns[mirror].re, turns[mirror].im);
    }
    return Real(0.5) * sum;
  }

  /// Coefficient n of the series, from the modes of an unscaled FFT.
  template <class Line>
  MZLES_KERNEL auto coefficient(const Line& line, Index n) const {
    const Real scale = 1 / Real(planes);
    return n == 0 ? scale * line[0]
                  : scale * (rotated_back(line[n], turns[n].re, turns[n].im) +
                             rotated(line[planes - n], turns[n].re, turns[n].im));
  }
};

}  // namespace mzles
