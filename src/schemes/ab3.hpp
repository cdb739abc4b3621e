// Adams-Bashforth of third order.
#pragma once

#include "src/case/scheme_declaration.hpp"

namespace mzles {

struct Ab3 {
  static Scheme declaration() {
    return {.name = "ab3",
            .depth = 2,
            .advection_reach = 0.72,
            .diffusion_reach = 0.545,
            .is_for_periodic = true};
  }
};

}  // namespace mzles
