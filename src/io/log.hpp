#pragma once

#include <spdlog/fmt/fmt.h>

#include <utility>

#include "mzles/log.hpp"

namespace mzles {

void log_message(LogLevel level, std::string_view message);

template <class... Values>
void log_info(fmt::format_string<Values...> pattern, Values&&... values) {
  log_message(LogLevel::info, fmt::format(pattern, std::forward<Values>(values)...));
}

template <class... Values>
void log_warning(fmt::format_string<Values...> pattern, Values&&... values) {
  log_message(LogLevel::warning, fmt::format(pattern, std::forward<Values>(values)...));
}

template <class... Values>
void log_error(fmt::format_string<Values...> pattern, Values&&... values) {
  log_message(LogLevel::error, fmt::format(pattern, std::forward<Values>(values)...));
}

}  // namespace mzles
