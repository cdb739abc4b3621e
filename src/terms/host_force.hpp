// The terms that act mode by mode, for the work that the host does.
#pragma once

#include "kernels/core/spectrum.hpp"
#include "mzles/case.hpp"

namespace mzles {

bool has_forces(const Case& spec);

/// Their sum at a velocity in three dimensions, before any projection. It has no components if the
/// case has no such term.
Spectrum force_of_terms(const Case& spec, const Spectrum& u);

}  // namespace mzles
