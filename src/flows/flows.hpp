// `Flows` has each flow with a bilinear term of its own. Kernels are compiled for these alone.
#pragma once

#include <type_traits>

#include "generated/flows.hpp"
#include "src/flows/channel.hpp"

namespace mzles {

template <class Flow>
inline constexpr bool is_walled = std::is_same_v<Flow, Channel>;

/// A back end, with all that the flow needs of it.
template <class Flow, class Backend>
using DeviceFor = std::conditional_t<is_walled<Flow>, ChannelDevice<Backend>, Backend>;

}  // namespace mzles
