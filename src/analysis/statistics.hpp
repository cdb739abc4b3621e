#pragma once

#include "mzles/statistics.hpp"
#include "src/stepping/engine.hpp"

namespace mzles {

/// The centre of each shell.
std::vector<double> shell_wavenumbers(const Geometry& geometry);

/// From the device's sums over shells. Throws a RunError if they are not finite.
Statistics statistics_of(const Measurement& measurement, const CaseState& state,
                         const Geometry& geometry);

}  // namespace mzles
