// mzles apriori: fields against coarse models of them.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "mzles/run.hpp"
#include "src/analysis/apriori.hpp"

namespace mzles {

struct AprioriRow {
  std::string file;
  double time = 0;  // NaN if the file gives none
  Index modes = 0;
  AprioriFigures figures;
};

struct AprioriReport {
  std::vector<AprioriRow> rows;
  std::optional<Estimate> transfer_exponent;
  std::optional<Estimate> norm_exponent;
};

/// A run's folder stands for its snapshots. The overrides say what a file does not, such as
/// flow.length or initial.axes. It writes the tables to the options' folder.
AprioriReport run_apriori(const std::vector<std::string>& fields, const std::vector<Index>& sizes,
                          const std::vector<std::string>& overrides, const RunOptions& options);

}  // namespace mzles
