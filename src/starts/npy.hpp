#pragma once

#include <filesystem>

#include "src/starts/stored_array.hpp"

namespace mzles {

/// Whether the file starts like a NumPy array.
bool is_npy(const std::filesystem::path& path);

/// From the header of such a file.
BinaryLayout npy_layout(const std::filesystem::path& path);

}  // namespace mzles
