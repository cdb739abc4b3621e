// `Flows` has each flow with a bilinear term of its own. Kernels are compiled for these alone.
#pragma once

#include <type_traits>

#include "generated/flows.hpp"
#include "src/flows/channel.hpp"

namespace mzles {

template <class Flow>
inline constexpr bool is_walled =
    std::is_same_v<Flow, Channel> || std::is_same_v<Flow, WithScalar<Channel>>;

/// Calls use(flow) with the one of that name, with or without a scalar.
template <class Use>
void with_flow(std::string_view name, bool carries_scalar, const Use& use) {
  bool is_found = false;
  Flows::for_each([&]<class Flow>(Flow flow) {
    if (Flow::name == name && has_scalar<Flow> == carries_scalar) {
      use(flow);
      is_found = true;
    }
  });
  if (!is_found) {
    throw std::invalid_argument("there are no kernels for this flow of type " + std::string(name));
  }
}

/// A back end, with all that the flow needs of it.
template <class Flow, class Backend>
using DeviceFor = std::conditional_t<
    is_walled<Flow>,
    std::conditional_t<has_scalar<Flow>, ScalarChannelDevice<Backend>, ChannelDevice<Backend>>,
    std::conditional_t<Flow::is_line, typename Backend::ForLine, Backend>>;

}  // namespace mzles
