// A checkpoint in a file.
#pragma once

#include "kernels/core/case_state.hpp"
#include "kernels/core/spectrum.hpp"
#include "mzles/case.hpp"
#include "src/io/hdf5_file.hpp"
#include "src/stepping/engine.hpp"

namespace mzles {

/// Replaces the file only once the new one is whole.
void write_checkpoint(const std::filesystem::path& path, const Checkpoint& checkpoint,
                      const Provenance& provenance);

Checkpoint read_checkpoint(const Hdf5File& file);
Clock read_clock(const Hdf5File& file);
Arrays read_row_sums(const Hdf5File& file);

/// Where ranks share the fields, the others call this while rank 0 writes.
void send_checkpoint(const Checkpoint& checkpoint);

/// A checkpoint without its clock. All ranks call it, and rank 0 has the file.
Checkpoint read_shared_fields(const Hdf5File* file, const Case& spec, const Clock& clock,
                              const RankShare& share);

/// With the file's names. Each attribute is an array of one value.
Arrays arrays_of(const Checkpoint& checkpoint);
Checkpoint checkpoint_from(const Arrays& arrays, const Case& spec, const std::string& source);

/// The velocity, cut or padded to the geometry. Only the modes that are kept are read.
Spectrum read_checkpoint_part(const Hdf5File& file, const Case::Flow& flow, const Geometry& wanted,
                              int first, int count);

/// One component and nx of a box's dataset, cut or padded from the stored band to the wanted one.
Spectrum read_checkpoint_slice(const Hdf5File& file, const std::string& dataset, const Band& stored,
                               int component, Index nx, const Band& wanted);

/// Of the whole velocity, which is read a slice at a time.
double checkpoint_energy(const Hdf5File& file, const Case::Flow& flow);

/// The case that wrote a file of any kind.
Case case_in(const Hdf5File& file);

}  // namespace mzles
