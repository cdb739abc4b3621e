// The fields that a run can start from. They are made on the host, in double precision, so that
// every back end starts from the same one.
#pragma once

#include <cstdint>
#include <functional>

#include "kernels/spectrum.hpp"
#include "mzles/case.hpp"

namespace mzles {

/// The start of a complete case. Throws an InputError for a bad field file.
Spectrum starting_field(const Case& spec);

/// Random phases on the energy spectrum E(k), which is met exactly in each whole shell.
Spectrum random_field(const Geometry& geometry, int components, std::int64_t seed,
                      const std::function<double(double)>& energy_spectrum);

/// A .npy file, snapshot or checkpoint, cut or padded to the flow's modes and made divergence-free.
Spectrum field_from_file(const std::filesystem::path& path, const Case::Flow& flow);

/// Takes the divergence-free part.
void project(Spectrum& velocity, const Case::Flow& flow);

}  // namespace mzles
