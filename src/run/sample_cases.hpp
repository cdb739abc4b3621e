#pragma once

#include <vector>

#include "mzles/case.hpp"

namespace mzles {

/// A short, small, under-resolved run for each flow with each closure, scheme and option.
std::vector<Case> sample_cases();

/// How closely two back ends must agree on one. A finite difference keeps half of the digits.
double agreement_for(const Case& spec);

}  // namespace mzles
