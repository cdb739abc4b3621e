#pragma once

#include "src/flows/box.hpp"
#include "src/flows/burgers.hpp"
#include "src/flows/channel.hpp"
#include "src/flows/named_list.hpp"

namespace mzles {

using Flows = NamedList<Burgers, Box, Channel>;
using PeriodicFlows = NamedList<Burgers, Box>;

}  // namespace mzles
