#pragma once

#include "src/case/key_checks.hpp"

namespace mzles {

/// Fills in the defaults that the closure declares, and checks its limits.
void complete_closure(Case::Closure& closure, const Case::Flow& flow, bool with_scalar,
                      KeyChecks& checks);

}  // namespace mzles
