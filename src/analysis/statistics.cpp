#include "src/analysis/statistics.hpp"

#include <algorithm>

#include "mzles/error.hpp"
#include "src/io/text.hpp"

namespace mzles {

double Statistics::column(std::string_view name) const {
  const auto found = std::ranges::find(columns, name, &NamedValue::first);
  if (found == columns.end()) {
    std::vector<std::string> names(columns.size());
    std::ranges::transform(columns, names.begin(), &NamedValue::first);
    throw InputError("this case has no column " + std::string(name) + "; " +
                     advice_on(name, names));
  }
  return found->second;
}

Statistics statistics_of(const Measurement& measurement, const CaseState& state, const Case& spec) {
  return RowForm(spec).row_of(measurement, state);
}

Statistics batch_statistics(Batch& batch, const Case& spec) {
  batch.start_measuring();
  return statistics_of(batch.engine().finish_measuring(0), batch.state(0), spec);
}

}  // namespace mzles
