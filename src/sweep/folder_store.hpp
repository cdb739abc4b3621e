#pragma once

#include <memory>

#include "mzles/run.hpp"
#include "src/sweep/sweep_store.hpp"

namespace mzles {

/// A run's folder for each case. A short, small case is held in memory for `most_held` seconds.
std::unique_ptr<SweepStore> make_folder_store(const Sweep& sweep, const RunOptions& options,
                                              const std::string& backend, double most_held);

}  // namespace mzles
