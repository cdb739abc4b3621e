// Where the library's notes and warnings go.
#pragma once

#include <cstdint>
#include <functional>
#include <string_view>

namespace mzles {

enum class LogLevel : std::uint8_t { info, warning, error };

/// It may be called from any thread that calls the library, and from several at once.
using LogHandler = std::function<void(LogLevel level, std::string_view message)>;

/// Without a handler, warnings and errors go to the standard error stream and notes are dropped.
/// `nullptr` restores that. The library never writes to the standard output.
void set_log_handler(LogHandler handler);

}  // namespace mzles
