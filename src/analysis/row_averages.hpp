// Averages over a run's rows from output.statistics_from on, by the trapezoidal rule.
//
// The sums are kept for up to 32 batches of time. When all are full, neighbours are merged, so the
// memory does not grow with the run.
#pragma once

#include "mzles/case.hpp"
#include "src/analysis/time_batches.hpp"

namespace mzles {

/// A channel's history is averaged at every step instead, so it does this only for its statistics.
bool averages_rows(const Case& spec);

/// "" for the field itself, and then "filtered-N/" for each filtered record.
std::string level_prefix(const Case& spec, std::size_t level);

/// Takes in a row, if it is in the window. `sums` start empty, and are all that a checkpoint needs.
void add_to_row_sums(Arrays& sums, const Statistics& row, const Case& spec);

/// With names such as history/energy, pdfs/u and filtered-8/spectra/flux. There are no batches
/// before the second row. What earlier rows lacked is NaN in their batches.
TimeBatches row_batches(const Arrays& sums);

}  // namespace mzles
