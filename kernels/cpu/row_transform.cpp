#include "kernels/cpu/row_transform.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace mzles::cpu {
namespace {

/// a + conj b and a - conj b
template <class V>
MZLES_KERNEL std::array<Complex<V>, 2> with_mirror(const Complex<V>& own, const Complex<V>& other) {
  const Complex<V> b = settled(other);
  return {{{own.re + b.re, own.im - b.im}, {own.re - b.re, own.im + b.im}}};
}

}  // namespace

template <class Real>
RowTransform<Real>::RowTransform(Index points, Index highest, double scale)
    : half_(points / 2),
      highest_(highest),
      lone_(std::min(highest, half_ - highest - 1)),
      fused_(std::min(highest + 1, (half_ + 1) / 2) / lanes<Real>),
      half_scale_(Real(scale / 2)),
      complex_(half_) {
  for (Index n = 0; n <= half_ / 2; ++n) {
    const long double angle = 2 * std::numbers::pi_v<long double> * n / points;
    turns_.push_back({Real(-std::sin(angle)), Real(std::cos(angle))});
    scaled_turns_.push_back(
        {Real(-std::sin(angle) * scale / 2), Real(std::cos(angle) * scale / 2)});
  }
}

// With m = M/2 - n:  Z_n = s + t,  Z_m = conj(s - t),
// where s = X_n + conj X_m  and  t = turn_n (X_n - conj X_m).
template <class Real>
void RowTransform<Real>::to_grid(const Pack<Real>* rows, Index stride, Pack<Real>* line,
                                 Upcoming ahead) const {
  const Index half = half_;
  const Index lone = lone_;
  const Complex<Real>* turns = turns_.data();
  const auto fold = [&](Index n, const Pack<Real>& mode) __attribute__((always_inline)) {
    const auto combine = [&](const Pack<Real>& sum,
                             const Pack<Real>& difference) __attribute__((always_inline)) {
      const Pack<Real> turned = settled(rotated(difference, turns[n].re, turns[n].im));
      put(line[n], sum + turned);
      put(line[half - n], {sum.re - turned.re, turned.im - sum.im});
    };
    if (n <= lone) {
      combine(mode, mode);
    } else {
      const auto [sum, difference] = with_mirror(mode, line[half - n]);
      combine(sum, difference);
    }
  };

  for (Index block = fused_; block < blocks_for<Real>(highest_); ++block) {
    transpose_packs<Real>(rows + block * stride, line + block * lanes<Real>);
  }
  for (Index block = 0; block < fused_; ++block) {
    Legs<Real, lanes<Real>> modes;
    transpose_packs<Real>(rows + block * stride, modes.data());
    unrolled<lanes<Real>>(
        [&](auto i) __attribute__((always_inline)) { fold(block * lanes<Real> + i, modes[i]); });
  }
  Index n = fused_ * lanes<Real>;
  for (; n <= std::min(highest_, half / 2); ++n) {
    fold(n, settled(line[n]));
  }
  for (; n <= half / 2; ++n) {
    put(line[n], Pack<Real>{});
    put(line[half - n], Pack<Real>{});
  }
  // Z_0 = (1 + i) Re X_0: this drops the imaginary part that round-off leaves in X_0.
  const Vector<Real> mean = Real(0.5) * (line[0].re + line[half].re);
  put(line[0], {mean, mean});
  complex_.to_grid(line, ahead);
}

// 2 X_n = s + t,  2 X_m = conj(s - t),
// where s = Z_n + conj Z_m  and  t = conj(turn_n) (Z_n - conj Z_m).
template <class Real>
void RowTransform<Real>::to_modes(Pack<Real>* line, Pack<Real>* rows, Index stride,
                                  Upcoming ahead) const {
  const Index half = half_;
  const Index lone = lone_;
  const Real scale = half_scale_;
  const Complex<Real>* turns = scaled_turns_.data();
  const auto unfold = [&](Index n) __attribute__((always_inline)) {
    const auto [sum, difference] = with_mirror(settled(line[n]), line[half - n]);
    const Pack<Real> turned = settled(rotated_back(difference, turns[n].re, turns[n].im));
    if (n > lone) {
      put(line[half - n], {scale * sum.re - turned.re, turned.im - scale * sum.im});
    }
    return scale * sum + turned;
  };

  complex_.to_modes(line, ahead);
  put(line[half], line[0]);
  for (Index block = 0; block < fused_; ++block) {
    Legs<Real, lanes<Real>> modes;
    unrolled<lanes<Real>>([&](auto i) __attribute__((always_inline)) {
      put(modes[i], unfold(block * lanes<Real> + i));
    });
    transpose_packs<Real>(modes.data(), rows + block * stride);
  }
  for (Index n = fused_ * lanes<Real>; n <= std::min(highest_, half / 2); ++n) {
    put(line[n], unfold(n));
  }
  for (Index n = highest_ + 1; n % lanes<Real> != 0; ++n) {
    put(line[n], Pack<Real>{});
  }
  for (Index block = fused_; block < blocks_for<Real>(highest_); ++block) {
    transpose_packs<Real>(line + block * lanes<Real>, rows + block * stride);
  }
}

template class RowTransform<double>;
template class RowTransform<float>;

}  // namespace mzles::cpu
