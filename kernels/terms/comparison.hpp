// The sums that compare two closures' terms with the exact subgrid term s. They are PLQL's w and
// Smagorinsky's e. By Parseval's theorem, sums over modes give correlations over points.
#pragma once

#include "kernels/core/chebyshev.hpp"
#include "kernels/core/convolve.hpp"

namespace mzles {

namespace compared {
inline constexpr std::size_t u_s = 0;
inline constexpr std::size_t u_w = 1;
inline constexpr std::size_t u_e = 2;
inline constexpr std::size_t s_s = 3;
inline constexpr std::size_t s_w = 4;
inline constexpr std::size_t s_e = 5;
inline constexpr std::size_t w_w = 6;
inline constexpr std::size_t e_e = 7;
inline constexpr std::size_t count = 8;
}  // namespace compared

using ComparisonSums = Sums<compared::count>;

/// to = from - less, over the band of the pass.
template <class Real>
struct Subtract {
  FieldView<Real> from;
  FieldView<Real> less;  // may have no components
  FieldView<Real> to;

  template <class Mode>
  MZLES_KERNEL void operator()(const Mode& mode) const {
    for (int i = 0; i < to.components; ++i) {
      mode.write(
          to, i,
          less.components > 0 ? mode.read(from, i) - mode.read(less, i) : mode.read(from, i));
    }
  }
};

template <class Real>
struct ComparisonTerms {
  FieldView<Real> u;
  FieldView<Real> s;
  FieldView<Real> w;
  FieldView<Real> e;
  const Plane* planes = nullptr;  // the weights of the layers, between walls
  int first = 0;                  // the components of the field that is compared
  int end = 3;

  template <class Mode>
  MZLES_KERNEL auto operator()(Mode mode) const {
    std::array<typename Mode::Value, compared::count> sums{};
    for (; mode.layer < s.layers; ++mode.layer) {
      const auto weight = Real(planes != nullptr ? planes[mode.layer].weight : 1);
      for (int i = first; i < end; ++i) {
        const auto velocity = mode.read(u, i);
        const auto exact = mode.read(s, i);
        const auto plql = mode.read(w, i);
        const auto eddy = mode.read(e, i);
        const std::array terms{inner(velocity, exact), inner(velocity, plql), inner(velocity, eddy),
                               inner(exact, exact),    inner(exact, plql),    inner(exact, eddy),
                               inner(plql, plql),      inner(eddy, eddy)};
        for (std::size_t term = 0; term < compared::count; ++term) {
          sums[term] += weight * terms[term];
        }
      }
    }
    return sums;
  }
};

}  // namespace mzles
