#pragma once

#include <memory>

#include "mzles/run.hpp"
#include "src/sweep/sweep_store.hpp"

namespace mzles {

/// One HDF5 file for all cases. A checkpoint reaches the disk once its case has gone `most_held`
/// seconds without.
std::unique_ptr<SweepStore> make_file_store(const Sweep& sweep, const Shard& shard,
                                            const RunOptions& options, const std::string& backend,
                                            double most_held);

}  // namespace mzles
