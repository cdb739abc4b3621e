// A velocity as a file has it, cut or padded to a case's modes.
#pragma once

#include <optional>

#include "kernels/core/spectrum.hpp"
#include "mzles/case.hpp"
#include "src/io/hdf5_file.hpp"

namespace mzles {

struct FileVelocity {
  Spectrum velocity;
  double file_energy = 0;
  bool is_deviation = false;
};

/// The start's file if mzles wrote it. Throws an InputError if it is of another flow or domain.
std::optional<Hdf5File> own_start_file(const Case::Initial& initial, const Case::Flow& flow);

/// None if another program wrote the file.
std::optional<Case> case_of_own_file(const std::filesystem::path& path);

FileVelocity read_velocity(const Case::Initial& initial, const Case::Flow& flow);

/// All ranks call it, and rank 0 reads. A checkpoint or a snapshot passes a slice at a time, but
/// another program's file is read whole.
FileVelocity read_shared_velocity(const Case::Initial& initial, const Case::Flow& flow,
                                  const RankShare& share);

}  // namespace mzles
