// All that a run has averaged over time, as the contents of its files.
#pragma once

#include <filesystem>
#include <map>

#include "src/io/csv.hpp"
#include "src/records/checkpoint.hpp"

namespace mzles {

/// By their paths in the run's folder, without .csv or .h5.
struct AveragedFiles {
  std::map<std::string, std::vector<CsvRow>> tables;
  std::map<std::string, Arrays> arrays;
};

/// None before the window has begun.
AveragedFiles averaged_files(const Checkpoint& checkpoint, const Case& spec);

/// The names of those that the case will have, in its folder or in that of a filtered record.
std::vector<std::string> averaged_names(const Case& spec);

void write_averaged(const std::filesystem::path& folder, const AveragedFiles& files,
                    const Provenance& provenance);

}  // namespace mzles
