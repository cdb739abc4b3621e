// Which arrays of a file are the velocity and its coordinates, by their names.
#pragma once

#include "src/starts/field_layouts.hpp"
#include "src/starts/named_arrays.hpp"

namespace mzles {

/// With the datasets that the case states, or else those that the file calls the velocity.
FieldLayout named_layout(const NamedArrays& file, const std::vector<std::string>& stated);

}  // namespace mzles
