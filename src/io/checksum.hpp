// A CRC-32 of a whole HDF5 file, as a line of text in the room before its first byte (the user
// block). So damage is found before the HDF5 library sees it.
#pragma once

#include <cstddef>
#include <filesystem>

namespace mzles {

inline constexpr std::size_t checksum_room = 512;

void add_checksum(const std::filesystem::path& file);

bool has_checksum(const std::filesystem::path& file);

/// Throws an InputError if the file has a checksum and does not match it.
void verify_checksum(const std::filesystem::path& file);

}  // namespace mzles
