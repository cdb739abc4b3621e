#pragma once

#include "mzles/statistics.hpp"
#include "src/stepping/batch.hpp"
#include "src/stepping/row_form.hpp"

namespace mzles {

/// From the device's sums over shells. Throws a RunError if they are not finite.
Statistics statistics_of(const Measurement& measurement, const CaseState& state, const Case& spec);

/// Measures the first member of a batch, and waits for the result.
Statistics batch_statistics(Batch& batch, const Case& spec);

}  // namespace mzles
