// A velocity in a file of any layout, as components on the axes x, y and z. A line and a plane
// lie as axis_of() says.
#pragma once

#include "src/fields/grid_values.hpp"
#include "src/import/field_layouts.hpp"

namespace mzles {

/// The letters of a file's axes, and which of x, y and z run downwards.
struct AxisOrder {
  std::string letters;
  std::array<bool, 3> descends{};

  /// From such as "z-yx", and back.
  static AxisOrder of(const std::string& axes);
  std::string text() const;
};

class FieldFile {
 public:
  /// Throws an InputError unless the arrays fit their axes and it is clear which hold the velocity.
  explicit FieldFile(const Case::Initial& initial);

  const std::string& name() const { return name_; }
  const FieldLayout& layout() const { return layout_; }
  const AxisOrder& order() const { return order_; }
  int components() const { return static_cast<int>(chosen_.size()); }
  /// Their places in the file, from 0.
  const std::vector<Index>& chosen() const { return chosen_; }
  const Extents& points() const { return points_; }

  /// They rise.
  const Coordinates& coordinates(std::size_t axis) const { return layout_.coordinates[axis]; }
  char letter_of(std::size_t axis) const {
    return static_cast<char>('x' + std::min<int>(static_cast<int>(axis), components() - 1));
  }

  /// Those along which it varies, in the order of its own x, y and z.
  std::vector<std::size_t> axes() const;

  /// Throws an InputError that says where a value is not finite, or is a fill value.
  GridValues read(int component) const;

  /// For a message: "its shape is (3, 8, 8, 8)".
  std::string describe() const;

 private:
  GridValues read_entry(Index entry) const;
  void choose_components(Index given, const Case::Initial& initial);
  bool takes_leading_coordinates();
  void orient_by_coordinates();
  [[noreturn]] void refuse_value(int component, const GridValues& grid, Index place,
                                 const std::string& problem) const;

  std::string name_;
  FieldLayout layout_;
  AxisOrder order_;
  Shape shape_;
  std::vector<Index> chosen_;
  Extents points_{1, 1, 1};
};

}  // namespace mzles
