// What may change when a run goes on from a checkpoint, and what follows from that.
#pragma once

#include <optional>
#include <string>

#include "src/records/checkpoint.hpp"

namespace mzles {

/// "the run has KEY = A and this case has B", if there is such a key.
std::optional<std::string> forbidden_change(const Case& stored, const Case& wanted);

/// Warns of each key that changes at this time, and adds it to the text of changes.csv.
std::string with_changes(std::string table, const Case& stored, const Case& wanted, double time,
                         const std::string& name);

/// Drops what no longer holds for the wanted case. `name` is that of the run, for messages.
Checkpoint adapted(Checkpoint checkpoint, const Case& stored, const Case& wanted,
                   const std::string& name);

/// Throws an InputError if a run that has reached `time` cannot go on to the wanted end.
void require_end_ahead(double time, const Case& wanted, const std::string& name);

/// Where the averages up to `time` are kept if they start again, such as averages-until-2.
std::string earlier_averages_name(double time);
inline constexpr std::string_view earlier_averages_prefix = "averages-until-";

}  // namespace mzles
