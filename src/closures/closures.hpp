// The list of closures. Case files, both back ends, the self-test and the tests all read it.
#pragma once

#include "src/closures/dynamic_tau.hpp"
#include "src/closures/none.hpp"
#include "src/flows/named_list.hpp"

namespace mzles {

using Closures = NamedList<NoClosure, DynamicTau>;

}  // namespace mzles
