// Where the velocity is in a file: as the case states, or as a known program writes it.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "mzles/case.hpp"
#include "src/starts/stored_array.hpp"

namespace mzles {

struct FieldLayout {
  /// One for each component, or one with an axis for them.
  std::vector<std::unique_ptr<StoredArray>> arrays;
  /// A letter for each axis of an array: x, y, z, c for the component and t for time. A minus sign
  /// before y says that a channel's y runs downwards.
  std::string axes;
  /// Of a channel whose file holds only the departure from laminar flow; empty otherwise.
  std::vector<double> deviation_lengths = {};
};

/// Throws an InputError that says which keys would settle the matter.
FieldLayout layout_of(const Case::Initial& initial);

}  // namespace mzles
