#pragma once

#include <string_view>

namespace mzles {

inline constexpr std::string_view version = "0.1.0";

}  // namespace mzles
