#include "src/import/fortran_records.hpp"

namespace mzles {
namespace {

/// The parts of a record of over 2 GB have negative marks.
std::uint64_t size_in(std::string_view mark, bool is_big_endian) {
  const auto byte = [&](std::size_t i) {
    return static_cast<unsigned char>(mark[is_big_endian ? i : mark.size() - 1 - i]);
  };
  const bool is_negative = byte(0) >= 128;
  std::uint64_t value = is_negative ? ~std::uint64_t{0} : 0;
  for (std::size_t i = 0; i < mark.size(); ++i) {
    value = value << 8 | byte(i);
  }
  return is_negative ? ~value + 1 : value;
}

bool walk(std::string_view bytes, FortranRecords& found) {
  const auto width = static_cast<std::size_t>(found.mark_size);
  for (std::size_t at = 0; at < bytes.size();) {
    const std::size_t left = bytes.size() - at;
    const std::uint64_t size =
        left > 2 * width ? size_in(bytes.substr(at, width), found.is_big_endian) : 0;
    if (size == 0 || size > left - 2 * width ||
        size != size_in(bytes.substr(at + width + size, width), found.is_big_endian)) {
      return false;
    }
    found.records.push_back({static_cast<Index>(at + width), static_cast<Index>(size)});
    at += size + 2 * width;
  }
  return !found.records.empty();
}

}  // namespace

std::optional<FortranRecords> FortranRecords::of(std::string_view bytes) {
  // The wide marks first: a little-endian one starts like a narrow one.
  for (const Index mark_size : {8, 4}) {
    for (const bool is_big_endian : {false, true}) {
      if (FortranRecords found{mark_size, is_big_endian}; walk(bytes, found)) {
        return found;
      }
    }
  }
  return std::nullopt;
}

}  // namespace mzles
