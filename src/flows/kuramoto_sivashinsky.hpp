// The equation of Kuramoto (1978) and Sivashinsky (1977) on a periodic line:
//
//   du/dt = -u u_x - u_xx - nu u_xxxx
//
// Its waves with k^2 < 1 / nu grow, and Burgers' B passes their energy on to those that decay.
#pragma once

#include "src/flows/burgers.hpp"

namespace mzles {

struct KuramotoSivashinsky {
  static LinearOperator linear(double viscosity) {
    return {.diffusivity = -1, .hyperdiffusivity = viscosity};
  }

  static FlowDeclaration declaration() {
    return {.name = "kuramoto-sivashinsky",
            .bilinear = Burgers::name,
            .axes = 1,
            .fields = {{.name = "velocity", .components = 1, .linear = linear}},
            .starts = {"sine", "rogallo", "spectrum", "file"},
            .needs_viscosity = true};
  }
};

}  // namespace mzles
