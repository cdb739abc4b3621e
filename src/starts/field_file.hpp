// A velocity on a grid, in a file of any layout.
#pragma once

#include "src/io/grid_values.hpp"
#include "src/starts/field_layouts.hpp"

namespace mzles {

class FieldFile {
 public:
  /// Throws an InputError unless the arrays fit their axes and hold one or three components.
  explicit FieldFile(const Case::Initial& initial);

  int components() const { return components_; }
  const Extents& points() const { return points_; }
  const std::vector<double>& deviation_lengths() const { return layout_.deviation_lengths; }

  /// Throws an InputError that says where a value is not finite.
  GridValues read(int component) const;

  /// For a message: "its shape is (3, 8, 8, 8)".
  std::string describe() const;

 private:
  std::size_t axis_named(char letter) const;

  std::filesystem::path path_;
  FieldLayout layout_;
  bool y_descends_;
  Shape shape_;
  int components_;
  Extents points_{1, 1, 1};
};

}  // namespace mzles
