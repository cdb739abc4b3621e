// A scalar as a file has it, cut or padded to a case's modes.
#pragma once

#include <optional>

#include "kernels/core/spectrum.hpp"
#include "mzles/case.hpp"

namespace mzles {

/// That of scalar.path, or else the one that mzles wrote into the velocity's file, if there is any.
/// All ranks call it, and rank 0 reads it whole. Throws an InputError for a bad file.
std::optional<Spectrum> read_scalar(const Case& spec, const RankShare& share);

}  // namespace mzles
