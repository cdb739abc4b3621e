#pragma once

#include "mzles/case.hpp"
#include "src/case/key_checks.hpp"

namespace mzles {

/// Checks the keys of the case's terms, and fills in their defaults. The flow is complete.
void complete_terms(Case& spec, KeyChecks& checks);

}  // namespace mzles
