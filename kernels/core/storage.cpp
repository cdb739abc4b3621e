#include "kernels/core/storage.hpp"

#include <unistd.h>

#include <array>
#include <fstream>
#include <iomanip>
#include <limits>
#include <sstream>

namespace mzles {
namespace {

std::size_t available_memory() {
  std::ifstream meminfo("/proc/meminfo");
  std::string name;
  std::size_t kibibytes = 0;
  while (meminfo >> name >> kibibytes) {
    if (name == "MemAvailable:") {
      return kibibytes * 1024;
    }
    meminfo.ignore(std::numeric_limits<std::streamsize>::max(), '\n');
  }
  return static_cast<std::size_t>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE));
}

}  // namespace

std::string format_bytes(std::size_t bytes) {
  constexpr std::array units{"kB", "MB", "GB", "TB", "PB"};
  double size = static_cast<double>(bytes) / 1000;
  std::size_t unit = 0;
  for (; size >= 1000 && unit + 1 < units.size(); ++unit) {
    size /= 1000;
  }
  std::ostringstream text;
  text << std::fixed << std::setprecision(1) << size << ' ' << units[unit];
  return text.str();
}

void refuse_memory(std::size_t needed, std::size_t free, const std::string& where) {
  throw MemoryError("the case needs " + format_bytes(needed) + " of " + where + " memory and " +
                    format_bytes(free) + " is free; lower flow.modes or use --precision single");
}

std::size_t free_host_memory() {
  std::size_t limit = 0;
  if (std::ifstream("/sys/fs/cgroup/memory.max") >> limit) {
    return std::min(limit, available_memory());
  }
  return available_memory();
}

}  // namespace mzles
