// A closure's keys whose default is not what earlier releases did. A stored run keeps its own.
#pragma once

#include <string>
#include <vector>

#include "mzles/case.hpp"

namespace mzles {

/// A case that mzles wrote has all the keys of its release. So one that it lacks gets the value
/// that was in effect then.
Case as_written(Case stored);

/// Gives the keys that `wanted` leaves to their defaults the values that a stored run began with.
/// Returns the settings that this changed, as "closure.KEY = VALUE".
std::vector<std::string> inherit(Case& wanted, const Case& stored);

}  // namespace mzles
