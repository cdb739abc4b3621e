#include "src/records/snapshots.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <array>
#include <utility>

#include "src/fields/grid_values.hpp"
#include "src/fields/pressure.hpp"
#include "src/fields/shared_fields.hpp"
#include "src/fields/vortices.hpp"
#include "src/flows/geometry_of.hpp"
#include "src/io/text.hpp"
#include "src/terms/host_force.hpp"

namespace mzles {
namespace {

namespace fs = std::filesystem;

constexpr std::array field_names{"u",
                                 "v",
                                 "w",
                                 "vorticity_x",
                                 "vorticity_y",
                                 "vorticity_z",
                                 "q_criterion",
                                 "pressure",
                                 "vorticity",
                                 "scalar",
                                 "closure_force_x",
                                 "closure_force_y",
                                 "closure_force_z",
                                 "subgrid_x",
                                 "subgrid_y",
                                 "subgrid_z",
                                 "subgrid_scalar"};
constexpr auto subgrid_term = "subgrid-term";
constexpr std::array axis_names{"x", "y", "z"};
constexpr auto index_name = "fields.xdmf";

std::string name_of(Index number) {
  return fmt::format("field-{:04}.h5", number);
}

std::vector<Index> numbers_in(const fs::path& folder) {
  std::vector<Index> numbers;
  std::error_code missing;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, missing)) {
    const std::string name = entry.path().filename().string();
    const Index number = number_after_dash(name);
    if (name == name_of(number) || name == Draft::path_for(name_of(number))) {
      numbers.push_back(number);
    }
  }
  std::ranges::sort(numbers);
  return numbers;
}

std::string data_item(const std::string& dimensions, const std::string& file,
                      const std::string& dataset, bool is_single = false) {
  return fmt::format(
      R"(<DataItem Dimensions="{}" NumberType="Float" Precision="{}" Format="HDF">{}:/{}</DataItem>)",
      dimensions, is_single ? 4 : 8, file, dataset);
}

std::string xdmf_grid(const Case::Flow& flow, Index number, double time,
                      const std::vector<std::string>& datasets, bool is_single) {
  const std::string file = name_of(number);
  Shape points = flow.modes;
  points.resize(3, 1);
  const std::string dimensions = fmt::format("{} {} {}", points[2], points[1], points[0]);
  std::string text = fmt::format(R"(      <Grid Name="{}" GridType="Uniform">
        <Time Value="{}"/>
        <Topology TopologyType="3DRectMesh" Dimensions="{}"/>
        <Geometry GeometryType="VXVYVZ">
)",
                                 file, time, dimensions);
  for (std::size_t axis = 0; axis < points.size(); ++axis) {
    text += fmt::format("          {}\n",
                        data_item(std::to_string(points[axis]), file, axis_names[axis]));
  }
  text += "        </Geometry>\n";
  for (const std::string& dataset : datasets) {
    text += fmt::format(R"(        <Attribute Name="{}" AttributeType="Scalar" Center="Node">
          {}
        </Attribute>
)",
                        dataset, data_item(dimensions, file, dataset, is_single));
  }
  return text + "      </Grid>\n";
}

void write_field(Hdf5File& file, const std::string& name, const Shape& shape,
                 const GridValues& grid, const RankShare& share, bool is_single) {
  if (!share.is_shared()) {
    file.write(name, shape, grid.values.data(), is_single);
    return;
  }
  file.create_array(name, shape, is_single);
  gather_slices(grid, share,
                [&](Index z, const double* slice) { file.write_rows(name, z, 1, slice); });
}

}  // namespace

bool wants_closure_force(const Case& spec) {
  return std::ranges::count(spec.output.extra_fields, "closure-force") > 0;
}

std::size_t filtered_snapshots(const Case& spec) {
  return spec.output.filtered_fields == true ? spec.output.filtered_modes.size() : 0;
}

Case snapshot_case(Case spec, std::size_t level) {
  if (level > 0) {
    for (Index& count : spec.flow.modes) {
      count = std::min(count, spec.output.filtered_modes.at(level - 1));
    }
    spec.output.extra_fields = {subgrid_term};
  }
  return spec;
}

Shape snapshot_shape(const Case::Flow& flow) {
  return {flow.modes.rbegin(), flow.modes.rend()};
}

Arrays snapshot_axes(const Case::Flow& flow) {
  Arrays axes;
  for (std::size_t axis = 0; axis < axis_names.size(); ++axis) {
    std::vector<double> places{0};
    for (Index i = 1; axis < flow.modes.size() && i < flow.modes[axis]; ++i) {
      places.push_back(static_cast<double>(i) * flow.length[axis] /
                       static_cast<double>(flow.modes[axis]));
    }
    if (axis == 1 && has_walls(flow)) {
      places = lobatto_points(flow.modes[1]);
    }
    axes[axis_names[axis]] = {{std::ssize(places)}, places};
  }
  return axes;
}

void for_each_snapshot_field(const Spectrum& state, const Case& spec,
                             const std::function<void(const std::string&, GridValues)>& visit) {
  const Case::Flow& flow = spec.flow;
  const std::vector<std::string>& extra_fields = spec.output.extra_fields;
  const Geometry geometry = geometry_of(flow, state.share());
  const auto store = [&](int field, GridValues grid) {
    visit(field_names[static_cast<std::size_t>(field)], std::move(grid));
  };
  for (int i = 0; i < components_of(flow); ++i) {
    store(i, on_grid(state, i, geometry.points(), true));
    if (std::ranges::count(extra_fields, "vorticity") > 0) {
      store(3 + i, vorticity(state, i, geometry));
    }
  }
  if (has_scalar_field(spec)) {
    store(9, on_grid(state, components_of(flow), geometry.points(), true));
  }
  if (components_of(flow) == 2) {
    store(8, plane_vorticity(state, geometry));
  }
  if (std::ranges::count(extra_fields, "q-criterion") > 0) {
    store(6, q_criterion(state, geometry));
  }
  if (std::ranges::count(extra_fields, "pressure") > 0) {
    store(7, pressure(state, geometry, flow.viscosity, force_of_terms(spec, state)));
  }
  for (int i = 0; i < 3 && wants_closure_force(spec); ++i) {
    store(10 + i, on_grid(state, state.components() - 3 + i, geometry.points(), true));
  }
  const int count = advected_components(spec);
  for (int i = 0; i < count && std::ranges::count(extra_fields, subgrid_term) > 0; ++i) {
    store(i < components_of(flow) ? 13 + i : 16,
          on_grid(state, count + i, geometry.points(), true));
  }
}

void send_snapshot(const Spectrum& state, const Case& spec) {
  for_each_snapshot_field(state, spec, [&](const std::string& /*name*/, const GridValues& grid) {
    gather_slices(grid, state.share(), nullptr);
  });
}

Snapshots::Snapshots(fs::path folder, Case spec, Provenance provenance)
    : folder_(std::move(folder)), spec_(std::move(spec)), provenance_(std::move(provenance)) {}

std::vector<fs::path> Snapshots::files_in(const fs::path& folder) {
  std::vector<fs::path> files{folder / index_name};
  for (const Index number : numbers_in(folder)) {
    files.push_back(folder / name_of(number));
  }
  return files;
}

Snapshots::Entry Snapshots::entry_of(const Hdf5File& file) {
  Entry entry{file.get<double>("time"),
              {field_names.begin(), field_names.end()},
              file.has_attribute("field_precision")};
  std::erase_if(entry.datasets, [&](const std::string& name) { return !file.has(name); });
  return entry;
}

void Snapshots::resume_at(double time) {
  std::vector<fs::path> later;
  for (const Index number : numbers_in(folder_)) {
    const fs::path path = folder_ / name_of(number);
    fs::remove(Draft::path_for(path));
    if (fs::exists(path)) {
      Entry entry = entry_of(Hdf5File::open(path));
      if (entry.time > time) {
        later.push_back(path);
      } else {
        entries_[number] = std::move(entry);
      }
    }
  }
  if (!later.empty() || !entries_.empty()) {
    write_index();  // first, so that it never names a file that is gone
  }
  for (const fs::path& path : later) {
    fs::remove(path);
  }
}

void Snapshots::write(const Spectrum& state, Index step, double time) {
  fs::create_directories(folder_);
  const Index number = entries_.empty() ? 0 : entries_.rbegin()->first + 1;
  const fs::path path = folder_ / name_of(number);
  Hdf5File file = Hdf5File::create(path, "field", provenance_);
  file.set("time", time);
  file.set("step", step);
  const bool is_single = spec_.output.field_precision == "single";
  if (is_single) {
    file.set("field_precision", std::string("single"));
  }
  for (const auto& [name, places] : snapshot_axes(spec_.flow)) {
    file.write(name, places.shape, places.values.data());
  }
  for_each_snapshot_field(state, spec_, [&](const std::string& name, const GridValues& grid) {
    write_field(file, name, snapshot_shape(spec_.flow), grid, state.share(), is_single);
  });
  entries_[number] = entry_of(file);
  file.close();

  unlisted_bytes_ += fs::file_size(path);
  if (unlisted_bytes_ >= index_bytes_) {
    write_index();
  }
}

void Snapshots::flush() {
  if (unlisted_bytes_ > 0) {
    write_index();
  }
}

void Snapshots::write_index() {
  std::string grids;
  for (const auto& [number, entry] : entries_) {
    grids += xdmf_grid(spec_.flow, number, entry.time, entry.datasets, entry.is_single);
  }
  replace_text(folder_ / index_name, fmt::format(R"(<?xml version="1.0" encoding="utf-8"?>
<Xdmf Version="2.0">
  <Domain>
    <Grid Name="fields" GridType="Collection" CollectionType="Temporal">
{}    </Grid>
  </Domain>
</Xdmf>
)",
                                                 grids));
  index_bytes_ = grids.size();
  unlisted_bytes_ = 0;
}

}  // namespace mzles
