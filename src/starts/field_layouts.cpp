#include "src/starts/field_layouts.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <cmath>

#include <array>
#include <numbers>
#include "mzles/error.hpp"
#include "src/io/text.hpp"
#include "src/starts/npy.hpp"

namespace mzles {
namespace {

namespace fs = std::filesystem;
using Names = std::vector<std::string>;

[[noreturn]] void refuse(const fs::path& path, const std::string& problem) {
  throw InputError(fmt::format("{}: {}", path.string(), problem));
}

FieldLayout single(std::unique_ptr<StoredArray> array, const std::string& axes) {
  FieldLayout layout{{}, array->shape().size() == 1 ? "x" : axes};
  layout.arrays.push_back(std::move(array));
  return layout;
}

/// Of the names that are the prefix and a number, the one whose number is largest.
std::string latest(const Names& names, const std::string& prefix) {
  std::string found;
  double largest = -1;
  for (const std::string& name : names) {
    const double number =
        name.starts_with(prefix) ? parse_quantity(name.substr(prefix.size())).value_or(-1) : -1;
    if (number > largest) {
      largest = number;
      found = name;
    }
  }
  return found;
}

struct Datasets {
  Names names;
  std::string axes;
};

Datasets known_datasets(const Hdf5File& file) {
  if (file.is_ours()) {
    return file.has("v") ? Datasets{{"u", "v", "w"}, "zyx"} : Datasets{{"u"}, "x"};
  }
  if (file.has("Velocity_X")) {  // Channelflow
    return {{"Velocity_X", "Velocity_Y", "Velocity_Z"}, "z-yx"};
  }
  if (const std::string step = latest(file.names_in("U0/3D"), "");
      !step.empty()) {  // spectralDNS, shenfun
    return {{"U0/3D/" + step, "U1/3D/" + step, "U2/3D/" + step}, "xyz"};
  }
  if (file.has("state_phys/vx")) {  // fluidsim
    return {{"state_phys/vx", "state_phys/vy", "state_phys/vz"}, "zyx"};
  }
  if (const std::string name = latest(file.names_in("/"), "Velocity_");
      !name.empty()) {  // Johns Hopkins
    return {{name}, "zyxc"};
  }
  Names vectors;  // Dedalus 3
  for (const std::string& task : file.names_in("tasks")) {
    const Shape shape = file.shape("tasks/" + task);
    if (shape.size() == 5 && shape[1] == 3) {
      vectors.push_back("tasks/" + task);
    }
  }
  return {vectors.size() == 1 ? vectors : Names{}, vectors.empty() ? "" : "tcxyz"};
}

FieldLayout hdf5_layout(const fs::path& path, const Names& stated) {
  const Hdf5File file = Hdf5File::open_foreign(path);
  if (file.is_ours() && Hdf5File::open(path).format() != "field") {
    refuse(path, fmt::format("it holds {} and no velocity; name a snapshot or a checkpoint",
                             file.format()));
  }
  const Datasets known = known_datasets(file);
  FieldLayout layout{{}, known.axes};
  for (const std::string& name : stated.empty() ? known.names : stated) {
    layout.arrays.push_back(hdf5_array(path, name));
  }
  if (layout.arrays.empty()) {
    Names names = file.names_in(file.has("tasks") ? "tasks" : "/");
    names.resize(std::min<std::size_t>(names.size(), 12));
    refuse(path, fmt::format("it is not clear where the velocity is among [{}]; set "
                             "initial.datasets and initial.axes",
                             fmt::join(names, ", ")));
  }
  if (layout.arrays[0]->shape().size() == 1) {
    layout.axes = "x";
  }
  if (file.has("Velocity_X")) {
    const auto length = [&](const char* name) {
      return file.has_attribute(name) ? file.get<double>(name) : 2 * std::numbers::pi;
    };
    layout.deviation_lengths = {length("Lx"), 2, length("Lz")};
  }
  return layout;
}

/// PeleC's cube of [x y z u v w], known by its size and by coordinates that rise evenly.
std::unique_ptr<StoredArray> pelec_array(const fs::path& path) {
  std::error_code unsized;
  const auto size = static_cast<Index>(fs::file_size(path, unsized));
  const Index side = std::llround(std::cbrt(static_cast<double>(size) / 48));
  if (unsized || side < 3 || 48 * side * side * side != size) {
    return nullptr;
  }
  auto array = binary_array(path, {{side, side, side, 6}});
  std::array<double, 9> places{};
  array->read({0, 0, 0, 0}, {1, 1, 3, 3}, places.data());
  const double step = places[3] - places[0];
  const bool is_grid =
      step > 0 && std::abs(places[6] - places[3] - step) < 1e-4 * step && places[1] == places[7];
  return is_grid ? std::move(array) : nullptr;
}

FieldLayout raw_layout(const fs::path& path, const Case::Initial& initial) {
  if (initial.shape.empty()) {
    if (auto array = pelec_array(path)) {
      return single(std::move(array), "zyxc");
    }
    if (start_of(path, 3) == "CDF") {
      refuse(path, "this is a classic NetCDF file; convert it with nccopy -k nc4");
    }
    refuse(path,
           "this is not a .npy array or a whole HDF5 file; for raw values, set initial.shape and "
           "initial.axes");
  }
  const BinaryLayout layout{initial.shape, lower_case(initial.value_type.value_or("<f8")),
                            initial.offset.value_or(0)};
  auto array = binary_array(path, layout);
  // Fortran closes a record as it opens it.
  const double rest = static_cast<double>(fs::file_size(path)) - end_of(path, layout);
  if (rest > static_cast<double>(layout.offset)) {
    refuse(path, fmt::format("{} bytes are left after ({}) values of '{}'; check initial.shape, "
                             "initial.value_type and initial.offset",
                             rest, fmt::join(layout.shape, ", "), layout.value_type));
  }
  return single(std::move(array), "");
}

}  // namespace

FieldLayout layout_of(const Case::Initial& initial) {
  const fs::path path = initial.path.value_or("");
  require_readable(path, "field file (initial.path)");
  FieldLayout layout = is_npy(path) ? single(binary_array(path, npy_layout(path)), "cxyz")
                       : Hdf5File::is_hdf5(path) ? hdf5_layout(path, initial.datasets)
                                                 : raw_layout(path, initial);
  layout.axes = lower_case(initial.axes.value_or(layout.axes));
  if (layout.axes.empty()) {
    refuse(
        path,
        fmt::format(
            R"(the order of its axes ({}) is not known; set initial.axes, such as "cxyz" or "zyx", the slowest first)",
            fmt::join(layout.arrays[0]->shape(), ", ")));
  }
  return layout;
}

}  // namespace mzles
