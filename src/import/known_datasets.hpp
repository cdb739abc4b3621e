// Which arrays of a file are the velocity and its coordinates, by their names.
#pragma once

#include "src/import/field_layouts.hpp"
#include "src/import/named_arrays.hpp"

namespace mzles {

/// With the datasets that the case states, or else those that the file calls the velocity.
FieldLayout named_layout(const NamedArrays& file, const std::vector<std::string>& stated);

}  // namespace mzles
