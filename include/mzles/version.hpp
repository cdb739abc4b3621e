#pragma once

#include <string_view>

namespace mzles {

inline constexpr std::string_view version = "0.3.0";

}  // namespace mzles
