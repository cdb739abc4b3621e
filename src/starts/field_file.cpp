#include "src/starts/field_file.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <cmath>

#include <utility>
#include "mzles/error.hpp"

namespace mzles {
namespace {

/// Beyond this are NetCDF's fill values, and squares that single precision cannot hold.
constexpr double largest_value = 1e18;

}  // namespace

FieldFile::FieldFile(const Case::Initial& initial)
    : path_(initial.path.value_or("")),
      layout_(layout_of(initial)),
      y_descends_(layout_.axes.find("-y") != std::string::npos),
      shape_(layout_.arrays[0]->shape()),
      components_(static_cast<int>(layout_.arrays.size())) {
  const std::string stated = layout_.axes;
  std::string& axes = layout_.axes;
  if (y_descends_) {
    axes.erase(axes.find("-y"), 1);
  }
  std::string letters = axes;
  std::ranges::sort(letters);
  const bool has_component_axis = letters.starts_with('c');
  letters.erase(0, has_component_axis ? 1 : 0);
  letters.erase(0, letters.starts_with('t') ? 1 : 0);
  const Index given =
      has_component_axis && axes.size() == shape_.size() ? shape_[axes.find('c')] : components_;
  const bool fits =
      axes.size() == shape_.size() && std::ranges::min(shape_) > 0 &&
      (!has_component_axis || components_ == 1) &&
      (letters == "x" ? given == 1
                      : letters == "xyz" && (given == 3 || (given == 6 && axes.back() == 'c'))) &&
      std::ranges::all_of(layout_.arrays,
                          [&](const auto& array) { return array->shape() == shape_; });
  if (!fits) {
    throw InputError(
        fmt::format("{}: {}, which is no velocity with the axes \"{}\"; a flow needs (3, Nx, Ny, "
                    "Nz), or (N,) for Burgers, unless initial.axes gives another order",
                    path_.string(), describe(), stated));
  }
  components_ = static_cast<int>(letters.size());
  for (const char letter : letters) {
    points_[axis_named(letter)] = shape_[axes.find(letter)];
  }
}

/// A one-dimensional flow lies along the last axis.
std::size_t FieldFile::axis_named(char letter) const {
  return components_ == 1 ? 2 : static_cast<std::size_t>(letter - 'x');
}

std::string FieldFile::describe() const {
  return fmt::format("its shape is ({})", fmt::join(shape_, ", "));
}

GridValues FieldFile::read(int component) const {
  GridValues stored = blank_grid(points_, false);
  Shape first(shape_.size());
  Shape block = shape_;
  Extents strides{};
  Index stride = 1;
  for (std::size_t i = shape_.size(); i-- > 0;) {
    const char letter = layout_.axes[i];
    if (letter == 'c' || letter == 't') {  // the last time, and the last three of six entries
      first[i] = letter == 't' ? shape_[i] - 1 : shape_[i] - components_ + component;
      block[i] = 1;
    } else {
      strides[axis_named(letter)] = std::exchange(stride, stride * shape_[i]);
    }
  }
  layout_.arrays[layout_.arrays.size() > 1 ? component : 0]->read(first, block,
                                                                  stored.values.data());

  GridValues grid = blank_grid(points_, false);
  double* to = grid.values.data();
  for (Index x = 0; x < points_[0]; ++x) {
    for (Index y = 0; y < points_[1]; ++y) {
      const double* row = stored.values.data() + x * strides[0] +
                          (y_descends_ ? points_[1] - 1 - y : y) * strides[1];
      for (Index z = 0; z < points_[2]; ++z, ++to) {
        *to = row[z * strides[2]];
        if (!(std::abs(*to) < largest_value)) {
          throw InputError(fmt::format(
              "{}: component {} is {} at point {}; remove NaN, infinite and fill values",
              path_.string(), component, *to,
              components_ == 1 ? std::to_string(z) : fmt::format("({}, {}, {})", x, y, z)));
        }
      }
    }
  }
  return grid;
}

}  // namespace mzles
