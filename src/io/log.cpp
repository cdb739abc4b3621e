#include "src/io/log.hpp"

#include <iostream>
#include <mutex>

namespace mzles {
namespace {

std::mutex log_handler_mutex;
LogHandler log_handler;

/// A copy, so that no lock is held while it runs.
LogHandler present_log_handler() {
  const std::scoped_lock lock(log_handler_mutex);
  return log_handler;
}

}  // namespace

void set_log_handler(LogHandler handler) {
  const std::scoped_lock lock(log_handler_mutex);
  log_handler.swap(handler);
}

void log_message(LogLevel level, std::string_view message) {
  if (const LogHandler handler = present_log_handler()) {
    handler(level, message);
  } else if (level != LogLevel::info) {
    std::cerr << fmt::format("mzles: {}: {}\n", level == LogLevel::error ? "error" : "warning",
                             message);
  }
}

}  // namespace mzles
