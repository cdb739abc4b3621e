// What a scheme tells the rest of the program. Its name is a value of time.scheme.
#pragma once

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
  bool is_for_periodic = false;
  bool is_for_walls = false;
};

/// In the order of their list in src/schemes.
const std::vector<Scheme>& declared_schemes();

inline const Scheme& scheme_named(std::string_view name) {
  for (const Scheme& scheme : declared_schemes()) {
    if (scheme.name == name) {
      return scheme;
    }
  }
  throw std::invalid_argument("no scheme is called " + std::string(name));
}

}  // namespace mzles
