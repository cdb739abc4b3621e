// The folder of a kernel reconstruction: memory.csv, kernel.h5, and what resumes it.
#pragma once

#include <vector>

#include "src/analysis/apriori.hpp"
#include "src/analysis/memory_integral.hpp"
#include "src/io/hdf5_file.hpp"
#include "src/records/output_folder.hpp"

namespace mzles {

/// One coarse model along the full-order run.
struct CoarseStudy {
  Index modes;
  std::vector<AprioriFigures> figures;  // at each output
  std::vector<Modes> exact;
  MemoryIntegral integral;
};

class KernelFolder {
 public:
  /// Locks the folder and checks that it may be used in this way. It changes nothing.
  KernelFolder(const RunOptions& options, const Case& spec, const std::string& backend);

  bool is_finished() const;

  /// Takes up the sums that were saved, or else clears the folder.
  void begin(std::vector<CoarseStudy>& studies);

  void save(const std::vector<CoarseStudy>& studies) const;
  void finish(const std::vector<CoarseStudy>& studies, const std::vector<double>& times) const;

 private:
  OutputFolder folder_;
  bool resumes_;
  Case spec_;
  Provenance provenance_;
};

}  // namespace mzles
