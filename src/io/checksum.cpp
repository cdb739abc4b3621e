#include "src/io/checksum.hpp"

#include <spdlog/fmt/fmt.h>
#include <zlib.h>

#include <fstream>
#include <string>

#include "mzles/error.hpp"
#include "src/io/draft.hpp"
#include "src/io/text.hpp"

namespace mzles {
namespace {

constexpr std::string_view label = "mzles crc32 ";

std::string checksum_line(const std::filesystem::path& file) {
  std::ifstream stream(file, std::ios::binary);
  stream.seekg(checksum_room);
  std::string piece(std::size_t{1} << 16, '\0');
  uLong crc = 0;
  while (stream) {
    stream.read(piece.data(), std::ssize(piece));
    crc = crc32(crc, reinterpret_cast<const Bytef*>(piece.data()),
                static_cast<uInt>(stream.gcount()));
  }
  if (stream.bad() || !stream.eof()) {
    throw RunError(file.string() + ": cannot read all of it; check the disk");
  }
  return fmt::format("{}{:08x}\n", label, crc);
}

}  // namespace

void add_checksum(const std::filesystem::path& file) {
  overwrite_start(file, checksum_line(file));
}

bool has_checksum(const std::filesystem::path& file) {
  return start_of(file, label.size()) == label;
}

void verify_checksum(const std::filesystem::path& file) {
  if (has_checksum(file) && !start_of(file, checksum_room).starts_with(checksum_line(file))) {
    throw InputError(file.string() + ": it is damaged, as its checksum shows; use another copy");
  }
}

}  // namespace mzles
