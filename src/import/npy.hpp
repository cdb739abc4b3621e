#pragma once

#include "src/import/stored_array.hpp"

namespace mzles {

/// Whether the file starts like a NumPy array.
bool is_npy(const FileBytes& file);

std::unique_ptr<StoredArray> npy_array(const FileBytes& file);

}  // namespace mzles
