#include "src/import/field_file.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace mzles {
namespace {

/// Beyond this are NetCDF's fill values, and squares that single precision cannot hold.
constexpr double largest_value = 1e18;

/// One that people write for "no data", and that lies far outside all other values.
bool is_customary_fill(double value, const std::vector<double>& values) {
  constexpr std::array customary{99.0F,   99.9F,    99.99F,    999.0F,   999.9F,   999.99F, 9999.0F,
                                 9999.9F, 99999.0F, 999999.0F, 32767.0F, 32768.0F, 1e9F,    1e10F};
  return std::ranges::count(customary, static_cast<float>(std::abs(value))) > 0 &&
         std::ranges::any_of(
             values,
             [&](double other) { return other != 0 && std::abs(other) != std::abs(value); }) &&
         std::ranges::all_of(values, [&](double other) {
           return other == value || 3 * std::abs(other) < std::abs(value);
         });
}

}  // namespace

AxisOrder AxisOrder::of(const std::string& axes) {
  AxisOrder order;
  for (const char letter : axes) {
    if (letter >= 'x' && letter <= 'z' && order.letters.ends_with('-')) {
      order.letters.pop_back();
      order.descends[letter - 'x'] = true;
    }
    order.letters += letter;
  }
  return order;
}

std::string AxisOrder::text() const {
  std::string axes;
  for (const char letter : letters) {
    axes.append(letter >= 'x' && descends[letter - 'x'] ? 1 : 0, '-').push_back(letter);
  }
  return axes;
}

FieldFile::FieldFile(const Case::Initial& initial)
    : name_(initial.path.value_or("")),
      layout_(layout_of(initial)),
      order_(AxisOrder::of(layout_.axes)),
      shape_(layout_.arrays[0]->shape()) {
  const std::string& axes = order_.letters;
  std::string letters = axes;
  std::ranges::sort(letters);
  const bool has_component_axis = letters.starts_with('c');
  letters.erase(0, has_component_axis ? 1 : 0);
  letters.erase(0, letters.starts_with('t') ? 1 : 0);
  for (const auto& array : layout_.arrays) {
    if (array->shape() != shape_) {
      refuse_file(name_,
                  fmt::format("its components have the shapes ({}) and ({}); cut them to one "
                              "shape, and set initial.staggering if they lie on the cells' faces",
                              fmt::join(shape_, ", "), fmt::join(array->shape(), ", ")));
    }
  }
  const Index given = has_component_axis && axes.size() == shape_.size()
                          ? shape_[axes.find('c')]
                          : std::ssize(layout_.arrays);
  // A component axis as long as the others, with a 3 among those, is more likely misnamed.
  const bool is_misnamed = given > 3 && initial.components.empty() && has_component_axis &&
                           !initial.axes && (shape_.back() == 3 || shape_[0] == 3);
  if (axes.size() != shape_.size() || std::ranges::min(shape_) < 1 ||
      (has_component_axis && layout_.arrays.size() > 1) ||
      (letters != "x" && letters != "xy" && letters != "xyz") || given < std::ssize(letters) ||
      is_misnamed) {
    refuse_file(
        name_,
        fmt::format("{}, which is no velocity with the axes \"{}\"; a flow needs (3, Nx, Ny, Nz), "
                    "or (N,) for Burgers, or (2, Nx, Ny) in a plane, unless initial.axes gives "
                    "another order{}",
                    describe(), layout_.axes,
                    shape_.size() == 4 && shape_.back() == 3 ? R"(, such as "xyzc" or "zyxc")"
                    : shape_.size() == 3 && given == 1
                        ? ". For a file for each component, set initial.paths"
                        : ""));
  }
  chosen_.resize(letters.size());
  for (const std::size_t axis : this->axes()) {
    points_[axis] = shape_[axes.find(letter_of(axis))];
  }
  if (components() < 3) {  // its last axis goes to z
    layout_.coordinates[2] = std::exchange(layout_.coordinates[components() - 1], {});
    layout_.lengths[2] = std::exchange(layout_.lengths[components() - 1], 0);
    layout_.coordinates[1] = {};
  }
  choose_components(given, initial);
  orient_by_coordinates();
}

std::vector<std::size_t> FieldFile::axes() const {
  std::vector<std::size_t> own(chosen_.size());
  for (int i = 0; i < components(); ++i) {
    own[i] = axis_of(components(), i);
  }
  return own;
}

void FieldFile::choose_components(Index given, const Case::Initial& initial) {
  if (!initial.components.empty()) {
    if (initial.components.size() != chosen_.size() ||
        std::ranges::max(initial.components) > given) {
      refuse_file(
          name_,
          fmt::format("it has {} components; initial.components must name {} of them, from 1",
                      given, components()));
    }
    std::ranges::transform(initial.components, chosen_.begin(),
                           [](Index place) { return place - 1; });
  } else if (given == components() ||
             (given == 6 && components() == 3 && takes_leading_coordinates())) {
    std::iota(chosen_.begin(), chosen_.end(), given - components());
    if (layout_.orders_components_as_axes && given == 3 && order_.letters == layout_.named_axes) {
      std::string spatial = order_.letters;
      std::erase_if(spatial, [](char letter) { return letter < 'x'; });
      std::ranges::transform(std::string_view("xyz"), chosen_.begin(),
                             [&](char letter) { return spatial.find(letter); });
    }
  } else {
    refuse_file(
        name_, fmt::format("{}, so it has {} components, and does not say which are the velocity; "
                           "set initial.components = {} if that comes first, or check initial.axes",
                           describe(), given,
                           std::array{"[1]", "[1, 2]", "[1, 2, 3]"}.at(components() - 1)));
  }
}

/// Whether the first three entries each change along their own axis alone, as in [x y z u v w].
bool FieldFile::takes_leading_coordinates() {
  std::array<Coordinates, 3> found;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const GridValues grid = read_entry(static_cast<Index>(axis));
    const Index stride = stride_along(points_, axis);
    std::vector<double>& places = found[axis].places;
    for (Index i = 0; i < points_[axis]; ++i) {
      places.push_back(grid.values[i * stride]);
    }
    for (Index at = 0; at < std::ssize(grid.values); ++at) {
      if (!(std::abs(grid.values[at] - places[at / stride % points_[axis]]) <=
            1e-5 * std::abs(places.back() - places[0]))) {
        return false;
      }
    }
    if (points_[axis] > 1 && !can_be_coordinates(places)) {
      return false;
    }
    if (order_.descends[axis]) {
      std::ranges::reverse(places);  // back into the file's order
    }
    found[axis].source = fmt::format("its entry {}", axis + 1);
  }
  for (std::size_t axis = 0; axis < 3; ++axis) {
    if (layout_.coordinates[axis].places.empty() && points_[axis] > 1) {
      layout_.coordinates[axis] = found[axis];
    }
  }
  return true;
}

void FieldFile::orient_by_coordinates() {
  for (std::size_t axis = 0; axis < 3; ++axis) {
    if (std::vector<double>& places = layout_.coordinates[axis].places; !places.empty()) {
      bool& descends = order_.descends[letter_of(axis) - 'x'];
      descends = descends || places[0] > places[1];
      std::ranges::sort(places);
    }
  }
}

std::string FieldFile::describe() const {
  return fmt::format("its shape is ({})", fmt::join(shape_, ", "));
}

GridValues FieldFile::read_entry(Index entry) const {
  GridValues stored = blank_grid(points_, false);
  Shape first(shape_.size());
  Shape block = shape_;
  Extents strides{};
  Index stride = 1;
  Index corner = 0;
  for (std::size_t i = shape_.size(); i-- > 0;) {
    const char letter = order_.letters[i];
    if (letter == 'c' || letter == 't') {  // the last time
      first[i] = letter == 't' ? shape_[i] - 1 : entry;
      block[i] = 1;
    } else {
      const bool descends = order_.descends[letter - 'x'];
      strides[axis_of(components(), letter - 'x')] = descends ? -stride : stride;
      corner += descends ? (shape_[i] - 1) * stride : 0;
      stride *= shape_[i];
    }
  }
  layout_.arrays[layout_.arrays.size() > 1 ? entry : 0]->read(first, block, stored.values.data());

  GridValues grid = blank_grid(points_, false);
  double* to = grid.values.data();
  for (Index x = 0; x < points_[0]; ++x) {
    for (Index y = 0; y < points_[1]; ++y) {
      for (Index z = 0; z < points_[2]; ++z) {
        *to++ = stored.values[corner + x * strides[0] + y * strides[1] + z * strides[2]];
      }
    }
  }
  return grid;
}

void FieldFile::refuse_value(int component, const GridValues& grid, Index place,
                             const std::string& problem) const {
  const std::string point = components() == 1 ? std::to_string(place)
                            : components() == 2
                                ? fmt::format("({}, {})", place / points_[2], place % points_[2])
                                : fmt::format("({}, {}, {})", place / stride_along(points_, 0),
                                              place / points_[2] % points_[1], place % points_[2]);
  refuse_file(name_, fmt::format("component {} is {} at point {}{}", component, grid.values[place],
                                 point, problem));
}

GridValues FieldFile::read(int component) const {
  GridValues grid = read_entry(chosen_[component]);
  const std::vector<double> fills =
      layout_.arrays[layout_.arrays.size() > 1 ? chosen_[component] : 0]->fill_values();
  Index largest = 0;
  for (Index place = 0; place < std::ssize(grid.values); ++place) {
    const double value = grid.values[place];
    if (value != 0 && std::ranges::count(fills, value) > 0) {
      refuse_value(
          component, grid, place,
          ", which the file declares as its fill value; put values where the data are missing");
    }
    if (!(std::abs(value) < largest_value)) {
      refuse_value(component, grid, place, "; remove NaN, infinite and fill values");
    }
    largest = std::abs(value) > std::abs(grid.values[largest]) ? place : largest;
  }
  if (!layout_.is_own && is_customary_fill(grid.values[largest], grid.values)) {
    refuse_value(component, grid, largest,
                 ", which looks like a fill value; put values where the data are missing");
  }
  return grid;
}

}  // namespace mzles
