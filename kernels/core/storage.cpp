#include "kernels/core/storage.hpp"

#include <array>
#include <iomanip>
#include <sstream>

namespace mzles {

Block& MemoryPlan::reserve(std::size_t bytes) {
  return blocks_.emplace_back(Block{bytes, nullptr});
}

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

}  // namespace mzles
