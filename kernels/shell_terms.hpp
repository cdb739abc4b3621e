// What each mode adds to the spectra and the energy budget.
#pragma once

#include <array>
#include <cstddef>

#include "kernels/convolve.hpp"

namespace mzles {

/// Where each quantity is among a shell's sums.
namespace shell {
inline constexpr std::size_t square = 0;    // |u|^2
inline constexpr std::size_t gradient = 1;  // k^2 |u|^2
inline constexpr std::size_t transfer = 2;  // <u,b>
inline constexpr std::size_t subgrid = 3;   // <u,w>
inline constexpr std::size_t count = 4;
}  // namespace shell

using ShellSums = Sums<shell::count>;

template <class Real>
struct ShellTerms {
  FieldView<Real> u;
  FieldView<Real> b;
  FieldView<Real> w;

  template <class Mode>
  MZLES_KERNEL auto operator()(const Mode& mode) const {
    std::array<typename Mode::Value, shell::count> terms{};
    for (int i = 0; i < u.components; ++i) {
      const auto velocity = mode.read(u, i);
      terms[shell::square] += inner(velocity, velocity);
      terms[shell::transfer] += inner(velocity, mode.read(b, i));
      if (w.components > 0) {
        terms[shell::subgrid] += inner(velocity, mode.read(w, i));
      }
    }
    terms[shell::gradient] = squared(mode.k) * terms[shell::square];
    return terms;
  }
};

}  // namespace mzles
