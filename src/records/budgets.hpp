// A channel's budgets and higher moments, from the means over planes that its rows have.
#pragma once

#include "mzles/case.hpp"
#include "src/analysis/time_batches.hpp"
#include "src/io/csv.hpp"

namespace mzles {

/// The batches in wall units, on the rows of the profiles. Their names start with budgets/ or
/// moments/, and they have k and the residuals too.
TimeBatches in_wall_units(const TimeBatches& planes, const Case& spec, double friction);

/// The rows of budgets.csv.
std::vector<CsvRow> budget_rows(const TimeBatches& batches, const ChannelAverages& averages);

void add_moment_columns(std::vector<CsvRow>& profiles, const TimeBatches& batches);

}  // namespace mzles
