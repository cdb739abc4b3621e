// What each key's declaration asks of a case.
#pragma once

#include "src/case/key_checks.hpp"

namespace mzles {

/// Drops or refuses the keys that do not apply, fills in the defaults, and checks the limits. The
/// types of the flow and of the start have been checked.
void apply_declarations(Case& spec, KeyChecks& checks);

}  // namespace mzles
