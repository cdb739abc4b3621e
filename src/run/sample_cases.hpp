#pragma once

#include <vector>

#include "mzles/case.hpp"

namespace mzles {

/// A short, small, under-resolved run for each flow, closure and scheme that there is.
std::vector<Case> sample_cases();

}  // namespace mzles
