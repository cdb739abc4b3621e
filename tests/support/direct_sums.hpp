// The equations as written, by sums over all pairs of modes. It shares no formula with the solver.
#pragma once

#include "kernels/core/spectrum.hpp"

namespace mzles {

/// B(a,b) on the modes of `band`.
Spectrum direct_bilinear(const Spectrum& a, const Spectrum& b, const Geometry& geometry,
                         const Band& band);

/// r = Q B(u,u), with Q all that lies outside u's band.
Spectrum direct_leak(const Spectrum& u, const Geometry& geometry);

/// 2 P B(u,r)
Spectrum direct_plql(const Spectrum& u, const Geometry& geometry);

}  // namespace mzles
