#include "src/import/field_layouts.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <set>

#include "src/import/known_datasets.hpp"
#include "src/import/npy.hpp"
#include "src/import/raw_field.hpp"
#include "src/io/loose_table.hpp"
#include "src/io/text.hpp"

namespace mzles {
namespace {

namespace fs = std::filesystem;

FieldLayout layout_in(const fs::path& path, const Case::Initial& initial,
                      const std::vector<std::string>& datasets) {
  require_readable(path, "field file (initial.path)");
  FieldLayout layout;
  if (const FileBytes file = FileBytes::mapped(path); is_npy(file)) {
    layout.arrays.push_back(npy_array(file));
    layout.axes = initial.paths.empty() ? "cxyz" : "xyz";
    layout.format = "NumPy's .npy";
  } else if (const auto named = NamedArrays::open(path)) {
    if (const Hdf5File* hdf5 = named->hdf5();
        hdf5 != nullptr && hdf5->is_ours() && Hdf5File::open(path).format() != "field") {
      refuse_file(path, fmt::format("it holds {} and no velocity; name a snapshot or a checkpoint",
                                    hdf5->format()));
    }
    // The case has named the file as a component, so its only array is that.
    const bool is_named = datasets.empty() && !initial.paths.empty() && named->names().size() == 1;
    layout = named_layout(*named, is_named ? named->names() : datasets);
  } else {
    RawField raw = raw_field(file, initial);
    layout.arrays.push_back(std::move(raw.array));
    layout.axes = raw.axes;
    layout.format = raw.format;
    layout.warnings.assign(raw.warning.empty() ? 0 : 1, raw.warning);
  }
  return layout;
}

FieldLayout layout_in_three_files(const Case::Initial& initial) {
  FieldLayout whole;
  for (std::size_t i = 0; i < initial.paths.size(); ++i) {
    FieldLayout part = layout_in(
        initial.paths[i], initial,
        initial.datasets.size() == 3 ? std::vector{initial.datasets[i]} : initial.datasets);
    if (part.arrays.size() != 1) {
      refuse_file(initial.paths[i],
                  "it holds all components; name it in initial.path, or name one dataset for each "
                  "file in initial.datasets");
    }
    if (i == 0) {
      whole = std::move(part);
    } else {
      whole.add_component(std::move(part.arrays[0]), part.named_axes);
      whole.format +=
          (i == 1 ? ", with v in " : " and w in ") + initial.paths[i].filename().string();
    }
  }
  return whole;
}

/// MATLAB has no arrays with one axis, so a row or a column counts too.
bool is_vector(const Shape& shape) {
  return !shape.empty() && std::ranges::max(shape) == count_of(shape);
}

/// A dataset of the field's file, or else a file beside that: a .npy array, or text.
std::vector<double> heights_named(const std::string& name, const fs::path& field) {
  if (const auto named = NamedArrays::open(field); named && named->has(name)) {
    const auto array = named->array(name);
    return is_vector(array->shape()) ? array->read_all() : std::vector<double>{};
  }
  const fs::path path = field.parent_path() / name;
  require_readable(path, "y grid (initial.y_grid), which is no dataset of the field's file either");
  if (const FileBytes file = FileBytes::mapped(path); is_npy(file)) {
    return npy_array(file)->read_all();
  }
  const LooseTable table = parse_loose_table(read_text(path, "y grid", 20'000'000), path);
  const std::size_t first =
      table.width() == 2 && table.rows.size() > 2 && table.counts_rows(0) ? 1 : 0;
  if (table.rows.size() > 1 && table.width() > first + 1) {
    refuse_file(path, "it has several columns; keep the one with the heights");
  }
  std::vector<double> heights;
  for (const LooseTable::Row& row : table.rows) {
    for (std::size_t column = first; column < table.width(); ++column) {
      heights.push_back(table.number(row, column).value_or(NAN));
    }
  }
  return heights;
}

/// Coordinates stay with their axis of the array, whatever the case calls that.
void turn_coordinates(FieldLayout& layout, const std::string& letters) {
  const std::string& named = layout.named_axes;
  const auto are_alike = [](char a, char b) { return (a >= 'x') == (b >= 'x'); };
  if (!std::ranges::is_permutation(letters, named) ||
      !std::ranges::equal(letters, named, are_alike)) {
    return;
  }
  const auto coordinates = layout.coordinates;
  const auto lengths = layout.lengths;
  for (std::size_t i = 0; i < letters.size(); ++i) {
    if (letters[i] >= 'x') {
      layout.coordinates.at(letters[i] - 'x') = coordinates.at(named[i] - 'x');
      layout.lengths.at(letters[i] - 'x') = lengths.at(named[i] - 'x');
    }
  }
}

}  // namespace

void FieldLayout::add_component(std::unique_ptr<StoredArray> array, const std::string& its_axes) {
  const bool is_turned = its_axes != named_axes &&
                         std::ranges::is_permutation(its_axes, named_axes) &&
                         std::set(its_axes.begin(), its_axes.end()).size() == its_axes.size();
  arrays.push_back(is_turned ? transposed(std::move(array), its_axes, named_axes)
                             : std::move(array));
}

bool can_be_coordinates(const std::vector<double>& places) {
  const auto is_ordered = [&](auto order) {
    return std::ranges::adjacent_find(places, std::not_fn(order)) == places.end();
  };
  return places.size() > 1 && std::isfinite(places.back() - places[0]) &&
         (is_ordered(std::less{}) || is_ordered(std::greater{}));
}

FieldLayout layout_of(const Case::Initial& initial) {
  const fs::path path = initial.path.value_or("");
  FieldLayout layout = initial.paths.empty() ? layout_in(path, initial, initial.datasets)
                                             : layout_in_three_files(initial);
  const Shape shape = layout.arrays[0]->shape();
  layout.axes = lower_case(initial.axes.value_or(shape.size() == 1 ? "x" : layout.axes));
  if (shape.size() == 2 && is_vector(shape) && layout.arrays.size() == 1 &&
      (layout.axes == "x" || (!initial.axes && layout.axes.size() != 2))) {
    layout.axes = shape[0] == 1 ? "tx" : "xt";
  }
  if (!initial.axes && layout.arrays.size() == 1 && shape.size() == 3 && shape[0] == 2 &&
      layout.axes.ends_with("xyz")) {
    layout.axes = "cxy";
  } else if (!initial.axes && layout.arrays.size() == 2 && shape.size() == 2 &&
             layout.axes == "xyz") {
    layout.axes = "xy";
  }
  if (layout.axes.empty()) {
    refuse_file(
        path,
        fmt::format(
            R"(the order of its axes ({}) is not known; set initial.axes, such as "cxyz" or "zyx", the slowest first)",
            fmt::join(shape, ", ")));
  }
  std::string letters = layout.axes;
  std::erase(letters, '-');
  if (initial.axes && !layout.named_axes.empty() && letters != layout.named_axes) {
    layout.warnings.push_back(fmt::format(
        R"(its coordinates give it the axes {0}; unless {1} is meant to turn it, set initial.axes = "{0}")",
        layout.named_axes, layout.axes));
    turn_coordinates(layout, letters);
  }
  if (initial.y_grid) {
    const std::vector<double> heights = heights_named(*initial.y_grid, path);
    if (!can_be_coordinates(heights)) {
      refuse_file(path,
                  fmt::format("initial.y_grid = \"{}\" must be a list of heights that rise or fall",
                              *initial.y_grid));
    }
    // If the file calls these x or z, what it calls y lies along that axis.
    for (const std::size_t axis : {0, 2}) {
      if (layout.coordinates[axis].source == *initial.y_grid) {
        layout.coordinates[axis] = layout.coordinates[1];
      }
    }
    layout.coordinates[1] = {*initial.y_grid, heights};
  }
  return layout;
}

}  // namespace mzles
