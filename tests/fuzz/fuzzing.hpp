// Any input must be read, or refused with an InputError.
#pragma once

#include <sys/mman.h>
#include <unistd.h>

#include <cstdint>
#include <cstdlib>
#include <string>

#include "mzles/error.hpp"
#include "mzles/log.hpp"

namespace mzles {

/// Each fuzzer defines this.
void try_input(const std::string& bytes);

template <class Read>
void read_or_refuse(const Read& read) {
  try {
    read();
  } catch (const InputError&) {  // NOLINT(bugprone-empty-catch): that is the one right way to fail
  }
}

inline void require(bool holds) {
  if (!holds) {
    std::abort();
  }
}

/// A file in memory.
inline std::string file_with(const std::string& bytes) {
  static const int file = memfd_create("input", 0);
  require(ftruncate(file, 0) == 0 &&
          pwrite(file, bytes.data(), bytes.size(), 0) == std::ssize(bytes));
  return "/proc/self/fd/" + std::to_string(file);
}

}  // namespace mzles

// NOLINTNEXTLINE(readability-identifier-naming,misc-definitions-in-headers): libFuzzer's entry
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  mzles::set_log_handler([](mzles::LogLevel, std::string_view) {});
  mzles::try_input({reinterpret_cast<const char*>(data), size});
  return 0;
}
