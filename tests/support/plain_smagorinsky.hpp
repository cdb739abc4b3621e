// The Smagorinsky models as textbooks write them: full tensors, point by point on the 3/2 grid.
#pragma once

#include "kernels/core/spectrum.hpp"

namespace mzles {

struct PlainSmagorinsky {
  Spectrum term;                   // for C_s = 1
  double dynamic_coefficient = 0;  // Lilly's C_s^2, before clipping
};

PlainSmagorinsky plain_smagorinsky(const Spectrum& u, const Geometry& geometry, double width);

}  // namespace mzles
