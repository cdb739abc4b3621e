#pragma once

#include <filesystem>

#include "kernels/spectrum.hpp"

namespace mzles {

/// Whether the file starts like a NumPy array.
bool is_npy(const std::filesystem::path& path);

/// A velocity of shape (3, Nx, Ny, Nz), or (N,) for one component, on this geometry.
Spectrum read_npy(const std::filesystem::path& path, int components, const Geometry& wanted);

}  // namespace mzles
