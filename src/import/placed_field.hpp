// A file's field in the domain of a flow: without repeated planes and halo cells, with the lengths
// and heights that it has, and checked against what a periodic axis and a wall require.
#pragma once

#include <optional>

#include "src/import/axis_survey.hpp"
#include "src/import/field_file.hpp"
#include "src/import/wall_grid.hpp"

namespace mzles {

class PlacedField {
 public:
  /// It reads the field once to check it.
  PlacedField(FieldFile file, const Case::Initial& initial, bool has_walls,
              bool walls_move = false);

  const FieldFile& file() const { return file_; }
  const Extents& points() const { return points_; }
  /// Along a periodic axis, if the file tells; in half-heights for a channel.
  std::optional<double> length(std::size_t axis) const { return lengths_[axis]; }
  bool has_own_heights() const { return walls_.has_value(); }
  /// Whether a channel without those speeds up too slowly from its walls for Lobatto points.
  bool looks_stretched() const { return looks_stretched_; }

  /// What was understood, with any cures, and what remains in doubt.
  std::string account() const;
  const std::vector<std::string>& warnings() const { return warnings_; }

  /// A channel's is on Lobatto points, `layers` of them or more if it had heights of its own.
  GridValues read(int component, Index layers) const;

 private:
  bool is_periodic(std::size_t axis) const { return !has_walls_ || axis != 1; }
  GridValues cropped(int component) const;
  void check_ends(std::size_t axis, const AxisSurvey& survey);
  void check_walls(const std::vector<AxisSurvey>& surveys);
  std::vector<double> places_along(std::size_t axis) const;
  void take_length(std::size_t axis);

  FieldFile file_;
  bool has_walls_;
  bool walls_move_;
  bool looks_stretched_ = false;
  std::string staggering_;
  Extents first_{};  // of the points that are kept
  Extents points_;
  std::array<std::optional<double>, 3> lengths_;
  std::optional<WallGrid> walls_;
  std::vector<double> faces_;  // of a staggered channel
  std::vector<std::string> notes_;
  std::vector<std::string> warnings_;
};

}  // namespace mzles
