// Adams-Bashforth of second order. It is never quite stable for pure advection: at a reach of 0.3,
// the fastest mode grows 0.2% a step.
#pragma once

#include "src/case/scheme_declaration.hpp"

namespace mzles {

struct Ab2 {
  static Scheme declaration() {
    return {.name = "ab2",
            .depth = 1,
            .advection_reach = 0.3,
            .diffusion_reach = 1,
            .is_for_periodic = true,
            .is_for_walls = true};
  }
};

}  // namespace mzles
