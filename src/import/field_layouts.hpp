// Where the velocity is in a file: as the case states, or as the file says of itself.
#pragma once

#include <array>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "mzles/case.hpp"
#include "src/import/stored_array.hpp"

namespace mzles {

struct Coordinates {
  std::string source;
  std::vector<double> places;                 // none if the file does not say
  std::optional<std::size_t> mesh_axis = {};  // along which they change, if each point has its own
};

/// Whether they are two or more, and rise or fall.
bool can_be_coordinates(const std::vector<double>& places);

struct FieldLayout {
  /// One for each component, or one with an axis for them.
  std::vector<std::unique_ptr<StoredArray>> arrays;
  /// A letter for each axis of an array: x, y, z, c for the component and t for time. A minus sign
  /// before one says that it runs downwards.
  std::string axes;
  std::string format;  // with the datasets, for the log
  std::array<Coordinates, 3> coordinates = {};
  std::array<double, 3> lengths = {};  // 0 where the file states none
  bool is_deviation = false;           // from a channel's laminar flow
  bool is_own = false;
  std::string named_axes = {};            // as its dimensions or meshes give them
  std::vector<std::string> y_grids = {};  // where the file has several
  std::vector<std::string> warnings = {};
  bool orders_components_as_axes = false;  // and not as x, y and z

  /// One whose own dimensions are in another order is turned into that of the first.
  void add_component(std::unique_ptr<StoredArray> array, const std::string& its_axes);
};

/// Throws an InputError that says which keys would settle the matter.
FieldLayout layout_of(const Case::Initial& initial);

}  // namespace mzles
