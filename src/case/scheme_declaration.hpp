// What a scheme tells the rest of the program. Its name is a value of time.scheme.
#pragma once

#include <algorithm>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace mzles {

struct SchemeStage;

struct Scheme {
  std::string_view name;
  /// The table of a Runge-Kutta scheme.
  std::vector<SchemeStage> (*stages)() = nullptr;
  /// The earlier right-hand sides that Adams-Bashforth uses. The flow's default scheme gathers the
  /// first ones.
  int depth = 0;
  /// How far the region of stability reaches along each axis, in rate times step.
  double advection_reach = 0;
  double diffusion_reach = 0;
  /// The power of the step that its estimate of the error goes with; 0 if it has none.
  int error_order = 0;
  bool is_for_periodic = false;
  bool is_for_walls = false;
};

/// In the order of their list in src/schemes.
const std::vector<Scheme>& declared_schemes();

/// False too if there is no scheme of that name.
inline bool estimates_error(std::string_view name) {
  return std::ranges::any_of(declared_schemes(), [&](const Scheme& scheme) {
    return scheme.name == name && scheme.error_order > 0;
  });
}

inline const Scheme& scheme_named(std::string_view name) {
  for (const Scheme& scheme : declared_schemes()) {
    if (scheme.name == name) {
      return scheme;
    }
  }
  throw std::invalid_argument("no scheme is called " + std::string(name));
}

}  // namespace mzles
