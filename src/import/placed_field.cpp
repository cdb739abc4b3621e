#include "src/import/placed_field.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace mzles {

PlacedField::PlacedField(FieldFile file, const Case::Initial& initial, bool has_walls,
                         bool walls_move)
    : file_(std::move(file)),
      has_walls_(has_walls),
      walls_move_(walls_move),
      staggering_(initial.staggering.value_or("none")),
      points_(file_.points()),
      warnings_(file_.layout().warnings) {
  if (file_.layout().is_own) {
    return;
  }
  const std::vector<std::size_t> axes = file_.axes();
  for (std::size_t i = 0; i < axes.size() && !initial.halo.empty(); ++i) {
    first_[axes[i]] = initial.halo[i % initial.halo.size()];
  }
  std::vector<AxisSurvey> surveys;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    surveys.emplace_back(axis);
    points_[axis] -= 2 * first_[axis];
    if (points_[axis] < (is_periodic(axis) ? 1 : 2)) {
      refuse_file(file_.name(),
                  fmt::format("initial.halo leaves too few of its {} points along {}; lower it",
                              file_.points()[axis], file_.letter_of(axis)));
    }
  }
  for (int component = 0; component < file_.components(); ++component) {
    const GridValues grid = cropped(component);
    for (AxisSurvey& survey : surveys) {
      survey.add(grid);
    }
  }
  if (has_walls_) {
    check_walls(surveys);
  }
  for (const std::size_t axis : axes) {
    if (is_periodic(axis)) {
      check_ends(axis, surveys[axis]);
      take_length(axis);
    }
  }
}

void PlacedField::check_ends(std::size_t axis, const AxisSurvey& survey) {
  const char letter = file_.letter_of(axis);
  const Index repeated = survey.repeated_planes();
  const Index detached = survey.detached_planes();
  if (detached > 0 && repeated < 2) {
    std::vector<Index> halo;
    for (const std::size_t other : file_.axes()) {
      halo.push_back(first_[other] + (other == axis ? detached : 0));
    }
    warnings_.push_back(
        fmt::format("its first and last {} along {} do not join the rest; if they are halo cells, "
                    "set initial.halo = {}, or [{}] for this axis alone",
                    detached == 1 ? "planes" : std::to_string(detached) + " planes", letter,
                    first_[axis] + detached, fmt::join(halo, ", ")));
  } else if (file_.components() == 3 && repeated == 1 &&
             survey.end_speed() < 1e-6 * survey.top_speed()) {
    if (!has_walls_) {
      warnings_.push_back(
          fmt::format("it is at rest at both ends of {}, as between walls; if it is a channel, set "
                      "flow.type = \"channel\"",
                      letter));
    }
  } else if (repeated > 0) {
    first_[axis] += repeated / 2;
    points_[axis] -= repeated;
    notes_.push_back(
        repeated == 1
            ? fmt::format("its last {} along {} repeats the first, and is dropped",
                          file_.components() == 1 ? "point" : "plane", letter)
            : fmt::format("{} planes along {} repeat others, as halo cells do, and are dropped",
                          repeated, letter));
  } else if (survey.jump() > 2) {
    warnings_.push_back(
        fmt::format("it is not periodic along {}: it jumps {:.2g} times as far across the ends as "
                    "between any neighbours; use a whole periodic domain, and not a part of one",
                    letter, survey.jump()));
  }
}

/// Those of the points that are kept. There may be one more, for the cells' faces.
std::vector<double> PlacedField::places_along(std::size_t axis) const {
  const std::vector<double>& places = file_.coordinates(axis).places;
  for (const Index more : {0, 1}) {
    if (std::ssize(places) == file_.points()[axis] + more) {
      return {places.begin() + first_[axis], places.begin() + first_[axis] + points_[axis] + more};
    }
  }
  if (!places.empty() && std::ssize(places) != points_[axis] &&
      std::ssize(places) != points_[axis] + 1) {
    refuse_file(file_.name(),
                fmt::format("{} has {} values, and the field has {} points along {}; check "
                            "initial.axes and initial.halo",
                            file_.coordinates(axis).source, places.size(), points_[axis],
                            file_.letter_of(axis)));
  }
  return places;
}

void PlacedField::take_length(std::size_t axis) {
  const std::vector<double> places = places_along(axis);
  double length = file_.layout().lengths[axis];
  if (places.size() > 1) {
    const double step = (places.back() - places[0]) / static_cast<double>(places.size() - 1);
    if (std::ranges::adjacent_find(places, [&](double a, double b) {
          return std::abs(b - a - step) > 0.02 * step;
        }) != places.end()) {
      refuse_file(
          file_.name(),
          fmt::format(
              "{} is not evenly spaced, as a periodic axis must be; for a channel, set flow.type = "
              "\"channel\", and make the axis between the walls y in initial.axes",
              file_.coordinates(axis).source));
    }
    const bool is_index = step == 1 && (places[0] == 0 || places[0] == 1);
    length = is_index ? length : step * static_cast<double>(points_[axis]);
  }
  if (length > 0 && points_[axis] > 1) {
    lengths_[axis] = length / (walls_ ? walls_->half_height : 1);
  }
}

void PlacedField::check_walls(const std::vector<AxisSurvey>& surveys) {
  const AxisSurvey& across = surveys[1];
  std::vector<double> places = places_along(1);
  if (places.empty() && !file_.layout().y_grids.empty()) {
    refuse_file(file_.name(),
                fmt::format("it has several grids along y, {}; name that of u in initial.y_grid",
                            fmt::join(file_.layout().y_grids, " and ")));
  }
  if (places.empty() && staggering_ != "none") {
    refuse_file(file_.name(),
                "a staggered channel needs the heights of its cells; set initial.y_grid");
  }
  if (!places.empty()) {
    const bool are_faces = std::ssize(places) > points_[1];
    WallGrid& grid = walls_.emplace(WallGrid::of(
        places, are_faces || across.ends_on_walls() ||
                    (walls_move_ && std::abs(places[0] + 1) + std::abs(places.back() - 1) < 1e-6)));
    faces_ = are_faces ? grid.heights : grid.faces();
    for (Index j = 0; are_faces && j < points_[1]; ++j) {
      grid.heights[j] = (faces_[j] + faces_[j + 1]) / 2;
    }
    grid.heights.resize(static_cast<std::size_t>(points_[1]));
  }
  // The first point of a grid that stops short of the wall moves, but far less than the centre.
  const bool is_short = walls_ && std::abs(walls_->heights[0] + 1) > 1e-6;
  if (!walls_move_ &&
      (is_short ? across.end_speed() > 0.8 * across.top_speed() : !across.is_at_rest())) {
    std::string advice =
        "a channel needs its total velocity from wall to wall, in the frame of the walls; if its "
        "points stop short of them, set initial.y_grid";
    for (const std::size_t axis : {0, 2}) {
      if (points_[axis] > 2 && surveys[axis].end_speed() < 0.3 * surveys[axis].top_speed()) {
        AxisOrder order = file_.order();
        std::swap(order.letters[order.letters.find('y')],
                  order.letters[order.letters.find(file_.letter_of(axis))]);
        std::vector<Index> components = file_.chosen();
        std::ranges::for_each(components, [](Index& place) { ++place; });
        std::swap(components[1], components[axis]);
        advice = fmt::format(
            "its walls are across {}; set initial.axes = \"{}\", and initial.components = [{}] if "
            "the file's own {} is the wall-normal one",
            file_.letter_of(axis), order.text(), fmt::join(components, ", "),
            axis == 0 ? 'u' : 'w');
      }
    }
    warnings_.push_back(fmt::format("it is not at rest on the walls, where it moves at {:.3g}; {}",
                                    across.end_speed(), advice));
  }
  // The third Lobatto point is four times as far from the wall as the second; on most other grids,
  // twice.
  looks_stretched_ = places.empty() && across.wall_growth() < 3;
  if (walls_ && walls_->is_lobatto() && staggering_ == "none" &&
      std::abs(walls_->half_height - 1) < 1e-5) {
    walls_.reset();
  }
}

std::string PlacedField::account() const {
  std::vector<std::string> grid;
  for (const std::size_t axis : file_.axes()) {
    const std::string spacing =
        is_periodic(axis) ? lengths_[axis]
                                ? fmt::format("even points over {:.7g}", lengths_[axis].value_or(0))
                                : "even points"
        : walls_          ? fmt::format("heights from {}, for a half-height of {:.7g}",
                                        file_.coordinates(1).source, walls_->half_height)
                          : "Chebyshev-Lobatto points";
    grid.push_back(fmt::format("{} has {} {}", file_.letter_of(axis), points_[axis], spacing));
  }
  std::vector<std::string> parts{
      file_.layout().format,
      fmt::format("{}, with the axes {}", file_.describe(), file_.order().text()),
      fmt::format("{}", fmt::join(grid, ", "))};
  std::vector<Index> plain(file_.chosen().size());
  std::iota(plain.begin(), plain.end(), 0);
  if (file_.chosen() != plain) {
    std::ranges::transform(file_.chosen(), plain.begin(), [](Index place) { return place + 1; });
    parts.push_back(fmt::format("the velocity is its components {}", fmt::join(plain, ", ")));
  }
  if (staggering_ != "none") {
    parts.push_back(fmt::format("each component lies on its cell's {} face", staggering_));
  }
  parts.insert(parts.end(), notes_.begin(), notes_.end());
  return fmt::format("{}", fmt::join(parts, "; "));
}

GridValues PlacedField::cropped(int component) const {
  GridValues whole = file_.read(component);
  if (points_ == whole.points) {
    return whole;
  }
  GridValues part = blank_grid(points_, false);
  for (Index x = 0; x < points_[0]; ++x) {
    for (Index y = 0; y < points_[1]; ++y) {
      const Index row = (first_[0] + x) * whole.points[1] + first_[1] + y;
      std::copy_n(&whole.values[row * whole.points[2] + first_[2]], points_[2],
                  &part.values[(x * points_[1] + y) * points_[2]]);
    }
  }
  return part;
}

GridValues PlacedField::read(int component, Index layers) const {
  if (!walls_) {
    return cropped(component);
  }
  const auto face = faces_.begin() + (staggering_ == "upper" ? 1 : 0);
  const bool is_on_faces = component == 1 && staggering_ != "none";
  return on_lobatto_points(cropped(component),
                           is_on_faces ? std::vector(face, face + points_[1]) : walls_->heights,
                           std::max(layers, points_[1]));
}

}  // namespace mzles
