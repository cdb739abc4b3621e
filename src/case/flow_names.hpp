// The values of flow.type.
#pragma once

#include <string_view>

namespace mzles::flow_name {

inline constexpr std::string_view burgers = "burgers";
inline constexpr std::string_view box = "box";
inline constexpr std::string_view channel = "channel";

}  // namespace mzles::flow_name
