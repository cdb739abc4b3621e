#include "src/import/known_datasets.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <iterator>

#include "src/io/text.hpp"

namespace mzles {
namespace {

using Names = std::vector<std::string>;

struct Datasets {
  Names names;
  std::string axes = {};
  std::string doubt = {};
};

std::string base_name(const std::string& name) {
  return lower_case(name.substr(name.rfind('/') + 1));
}

bool is_called(const std::string& name, const Names& choices) {
  return std::ranges::count(choices, base_name(name)) > 0;
}

Names names_called(const NamedArrays& file, const Names& choices) {
  Names found;
  std::ranges::copy_if(file.names(), std::back_inserter(found),
                       [&](const std::string& name) { return is_called(name, choices); });
  return found;
}

/// Of the names that are the prefix and a number, the number that is largest.
std::string latest(const Names& names, const std::string& prefix) {
  std::string found;
  double largest = -1;
  for (const std::string& name : names) {
    const double number =
        name.starts_with(prefix) ? parse_quantity(name.substr(prefix.size())).value_or(-1) : -1;
    if (number > largest) {
      largest = number;
      found = name.substr(prefix.size());
    }
  }
  return found;
}

bool is_called_velocity(const std::string& name) {
  return is_called(name, {"u", "v", "vel", "velocity", "velocities", "uvw"});
}

Datasets dedalus_datasets(const NamedArrays& file) {
  Names vectors;
  std::ranges::copy_if(file.names(), std::back_inserter(vectors), [&](const std::string& name) {
    const Shape shape = name.starts_with("tasks/") ? file.array(name)->shape() : Shape{};
    return shape.size() == 5 && shape[1] == 3;
  });
  if (std::ranges::count_if(vectors, is_called_velocity) == 1) {
    return {{*std::ranges::find_if(vectors, is_called_velocity)}, "tcxyz"};
  }
  const auto is_another = [](const std::string& name) {
    return std::ranges::any_of(
        Names{"vort", "omega", "curl", "forc", "magn"},
        [&](const std::string& word) { return base_name(name).find(word) != std::string::npos; });
  };
  if (vectors.size() == 1 && !is_another(vectors[0])) {
    return {vectors, "tcxyz",
            fmt::format("its one vector, {0}, is not called velocity; if it is that, set "
                        "initial.datasets = [\"{0}\"]",
                        vectors[0])};
  }
  return {{}, vectors.empty() ? "" : "tcxyz"};
}

/// Three that are called its components, or else one that is called the velocity.
Names velocity_names(const NamedArrays& file) {
  std::vector<Names> triples;
  for (const std::string stem : {"", "u", "v", "u_", "v_", "vel", "vel_", "velocity_"}) {
    for (const std::string letters : {stem.empty() ? "uvw" : "xyz", stem.empty() ? "" : "123"}) {
      Names triple;
      for (const char letter : letters) {
        const Names found = names_called(file, {stem + letter});
        triple.insert(triple.end(), found.begin(), found.size() == 1 ? found.end() : found.begin());
      }
      if (triple.size() == 3) {
        triples.push_back(triple);
      }
    }
  }
  Names lone;
  std::ranges::copy_if(file.names(), std::back_inserter(lone), is_called_velocity);
  return triples.size() == 1                   ? triples[0]
         : triples.empty() && lone.size() == 1 ? lone
         : file.names() == Names{"arr_0"}      ? file.names()
                                               : Names{};
}

Datasets known_datasets(const NamedArrays& file) {
  if (file.hdf5() == nullptr) {
    return {velocity_names(file)};
  }
  if (file.hdf5()->is_ours()) {
    return file.has("w")   ? Datasets{{"u", "v", "w"}, "zyx"}
           : file.has("v") ? Datasets{{"u", "v"}, "yx"}
                           : Datasets{{"u"}, "x"};
  }
  if (file.has("Velocity_X")) {  // Channelflow
    return {{"Velocity_X", "Velocity_Y", "Velocity_Z"}, "z-yx"};
  }
  if (const std::string step = latest(file.names(), "U0/3D/");
      !step.empty()) {  // spectralDNS, shenfun
    return {{"U0/3D/" + step, "U1/3D/" + step, "U2/3D/" + step}, "xyz"};
  }
  if (file.has("state_phys/vx")) {  // fluidsim
    return {{"state_phys/vx", "state_phys/vy", "state_phys/vz"}, "zyx"};
  }
  if (const std::string number = latest(file.names(), "Velocity_");
      !number.empty()) {  // Johns Hopkins
    return {{"Velocity_" + number}, "zyxc"};
  }
  const Datasets tasks = dedalus_datasets(file);
  return tasks.axes.empty() ? Datasets{velocity_names(file)} : tasks;
}

/// A list, or a mesh that changes along one of its axes. It has none if they neither rise nor fall,
/// as with a NetCDF dimension that has no values.
Coordinates coordinates_in(const NamedArrays& file, const std::string& name) {
  const auto array = file.array(name);
  const Shape shape = array->shape();
  for (std::size_t axis = 0; axis < shape.size() && count_of(shape) > 0; ++axis) {
    Shape line(shape.size(), 1);
    line[axis] = shape[axis];
    std::vector<double> places(static_cast<std::size_t>(shape[axis]));
    array->read(Shape(shape.size()), line, places.data());
    if (can_be_coordinates(places)) {
      return {name, places, shape.size() == 3 ? std::optional(axis) : std::nullopt};
    }
  }
  return {};
}

/// The order of the axes, if each has a mesh of its own.
std::string axes_of_meshes(const FieldLayout& layout) {
  std::string axes = "???";
  for (std::size_t axis = 0; axis < 3; ++axis) {
    if (const auto place = layout.coordinates[axis].mesh_axis) {
      axes[*place] = static_cast<char>('x' + axis);
    }
  }
  const Shape shape = layout.arrays[0]->shape();
  axes = shape.size() != 4 ? axes : shape[0] == 3 ? 'c' + axes : axes + 'c';
  return axes.find('?') == std::string::npos ? axes : "";
}

/// Of each axis: that of the scale which is attached to it, or else its label.
Names axis_names_of(const Hdf5File& file, const std::string& dataset) {
  Names names = file.scales_of(dataset);
  std::ranges::transform(names, file.labels_of(dataset), names.begin(),
                         [](const std::string& scale, const std::string& label) {
                           return base_name(scale.empty() ? label : scale);
                         });
  return names;
}

/// A letter for each axis, which is ? where the file does not say.
std::string letters_of(const NamedArrays& file, const std::string& dataset, bool has_components) {
  std::string axes;
  const Shape shape = file.hdf5()->shape(dataset);
  for (const std::string& name : axis_names_of(*file.hdf5(), dataset)) {
    axes += name.find_first_of("xyz") == 0              ? name[0]
            : name == "t" || name.ends_with("time")     ? 't'
            : has_components && shape[axes.size()] == 3 ? 'c'
                                                        : '?';
  }
  return axes;
}

std::string if_all_known(const std::string& letters) {
  return letters.find('?') == std::string::npos ? letters : "";
}

void take_scales(const NamedArrays& file, const std::string& dataset, bool has_components,
                 FieldLayout& layout) {
  const std::string letters = letters_of(file, dataset, has_components);
  const Names scales = file.hdf5()->scales_of(dataset);
  for (std::size_t axis = 0; axis < letters.size(); ++axis) {
    if (letters[axis] >= 'x' && !scales[axis].empty()) {
      layout.coordinates[letters[axis] - 'x'] = coordinates_in(file, scales[axis]);
    }
  }
  layout.named_axes = if_all_known(letters);
}

void require_grid_values(const Hdf5File& file, const std::string& dataset) {
  const auto is_wavenumber = [](const std::string& name) {
    return name.starts_with("kx") || name.starts_with("ky") || name.starts_with("kz");
  };
  if (std::ranges::count(file.numbers_of(dataset, "grid_space"), 0) > 0 ||  // Dedalus's
      std::ranges::any_of(axis_names_of(file, dataset), is_wavenumber)) {
    refuse_file(file.path(), dataset +
                                 " holds spectral coefficients; save its grid values, as "
                                 "Dedalus does with layout='g'");
  }
}

void take_arrays(const NamedArrays& file, const Names& names, FieldLayout& layout) {
  for (const std::string& name : names) {
    auto array = file.array(name);
    if (file.hdf5() == nullptr) {
      layout.arrays.push_back(std::move(array));
      continue;
    }
    require_grid_values(*file.hdf5(), name);
    if (const std::string gap = file.hdf5()->gap_in(name); !gap.empty()) {
      refuse_file(file.path(), fmt::format("{} lacks values: {}", name, gap));
    }
    if (layout.arrays.empty()) {
      take_scales(file, name, names.size() == 1, layout);
    }
    layout.add_component(std::move(array), if_all_known(letters_of(file, name, names.size() == 1)));
  }
}

void take_coordinates(const NamedArrays& file, FieldLayout& layout) {
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const std::string letter(1, static_cast<char>('x' + axis));
    Names found =
        names_called(file, {letter, letter + "coor", letter + "coord", letter + "_coord",
                            letter + "c", letter + "m", letter + "_grid", "grid_" + letter});
    if (const std::string mesh = fmt::format("U0/mesh/x{}", axis); file.has(mesh)) {  // shenfun
      found = {mesh};
    }
    if (layout.coordinates[axis].places.empty() && found.size() == 1) {
      layout.coordinates[axis] = coordinates_in(file, found[0]);
    } else if (layout.coordinates[axis].places.empty() && found.size() > 1 && axis == 1) {
      layout.y_grids = found;
    }
    for (const char* object : {"/", "info_simul/params/oper"}) {  // the second is fluidsim's
      if (const auto length = file.hdf5() != nullptr ? file.hdf5()->numbers_of(object, "L" + letter)
                                                     : std::vector<double>{};
          length.size() == 1) {
        layout.lengths[axis] = length[0];
      }
    }
  }
}

}  // namespace

FieldLayout named_layout(const NamedArrays& file, const Names& stated) {
  const Datasets known = known_datasets(file);
  const Names& names = stated.empty() ? known.names : stated;
  if (names.empty()) {
    refuse_file(
        file.path(),
        fmt::format(
            "it is not clear where the velocity is among [{}]; set initial.datasets and "
            "initial.axes",
            fmt::join(file.names().begin(),
                      file.names().begin() + std::min<Index>(12, std::ssize(file.names())), ", ")));
  }
  FieldLayout layout{{},
                     known.axes,
                     fmt::format("{}, from {}", file.hdf5() != nullptr ? "HDF5" : "NumPy's .npz",
                                 fmt::join(names, ", "))};
  take_arrays(file, names, layout);
  if (stated.empty() && !known.doubt.empty()) {
    layout.warnings.push_back(known.doubt);
  }
  take_coordinates(file, layout);
  if (layout.named_axes.empty()) {
    layout.named_axes = axes_of_meshes(layout);
  }
  // The file's own word counts for more than its maker's custom.
  std::string customary = layout.axes;
  std::erase(customary, '-');
  if (!layout.named_axes.empty() && layout.named_axes != customary) {
    layout.axes = layout.named_axes;
  }
  layout.orders_components_as_axes = names.size() == 1 && names[0].starts_with("tasks/");
  if (layout.axes.empty() && file.hdf5() == nullptr) {
    layout.axes = layout.arrays[0]->shape().size() == 4 ? "cxyz" : "xyz";
  }
  layout.is_own = file.hdf5() != nullptr && file.hdf5()->is_ours();
  layout.is_deviation = file.hdf5() != nullptr && file.has("Velocity_X");
  return layout;
}

}  // namespace mzles
