// The values of time.scheme. Their stages are in src/stepping/schemes.hpp.
#pragma once

#include <array>
#include <stdexcept>
#include <string>
#include <string_view>

namespace mzles {

inline constexpr double default_cfl = 0.5;

struct Scheme {
  std::string_view name;
  /// Earlier right-hand sides that a step uses. Runge-Kutta steps gather the first ones.
  int depth;
  /// How far the region of stability reaches along each axis, in rate times step.
  double advection_reach;
  double diffusion_reach;
  bool is_for_periodic;
  bool is_for_walls;
};

/// AB2 is never quite stable for pure advection; at 0.3 the fastest mode grows 0.2% a step.
inline constexpr std::array<Scheme, 4> schemes{{{"rk4", 0, 3.34, 4.65, true, false},
                                                {"rk3", 0, 1.73, 2.51, false, true},
                                                {"ab2", 1, 0.3, 1.0, true, true},
                                                {"ab3", 2, 0.72, 0.545, true, false}}};

inline const Scheme& scheme_named(std::string_view name) {
  for (const Scheme& scheme : schemes) {
    if (scheme.name == name) {
      return scheme;
    }
  }
  throw std::invalid_argument("no scheme is called " + std::string(name));
}

}  // namespace mzles
