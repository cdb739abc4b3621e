// What each mode adds to the spectra and the energy budget.
#pragma once

#include <array>
#include <cstddef>

#include "kernels/core/convolve.hpp"

namespace mzles {

/// Where each quantity is among a shell's sums.
namespace shell {
inline constexpr std::size_t square = 0;            // |u|^2
inline constexpr std::size_t gradient = 1;          // k^2 |u|^2
inline constexpr std::size_t transfer = 2;          // <u,b>
inline constexpr std::size_t subgrid = 3;           // <u,w>
inline constexpr std::size_t subgrid_square = 4;    // |w|^2
inline constexpr std::size_t subgrid_absolute = 5;  // |w|
inline constexpr std::size_t count = 6;
}  // namespace shell

using ShellSums = Sums<shell::count>;

/// Over the band of b, which may be narrower than that of u.
template <class Real>
struct ShellTerms {
  int components;
  FieldView<Real> u;
  FieldView<Real> b;
  FieldView<Real> w;

  template <class Mode>
  MZLES_KERNEL auto operator()(const Mode& mode) const {
    std::array<typename Mode::Value, shell::count> terms{};
    for (int i = 0; i < components; ++i) {
      const auto velocity = mode.inside(b.band) * mode.read(u, i);
      terms[shell::square] += inner(velocity, velocity);
      terms[shell::transfer] += inner(velocity, mode.read(b, i));
      if (w.components > 0) {
        const auto term = mode.read(w, i);
        terms[shell::subgrid] += inner(velocity, term);
        terms[shell::subgrid_square] += inner(term, term);
      }
    }
    terms[shell::gradient] = squared(mode.k) * terms[shell::square];
    terms[shell::subgrid_absolute] = square_root(terms[shell::subgrid_square]);
    return terms;
  }
};

}  // namespace mzles
