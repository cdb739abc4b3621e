#include "src/io/snapshots.hpp"

#include <spdlog/fmt/fmt.h>

#include <array>
#include <charconv>
#include <utility>

#include "src/flows/flows.hpp"
#include "src/io/grid_values.hpp"
#include "src/io/text.hpp"

namespace mzles {
namespace {

namespace fs = std::filesystem;

constexpr std::array component_names{"u", "v", "w"};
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
    Index number = 0;
    std::from_chars(name.data() + name.find('-') + 1, name.data() + name.size(), number);
    if (name == name_of(number)) {
      numbers.push_back(number);
    }
  }
  return numbers;
}

/// (z, y, x), since XDMF wants x to vary fastest.
Shape shape_of(const Case::Flow& flow) {
  return {flow.modes.rbegin(), flow.modes.rend()};
}

std::string data_item(const std::string& dimensions, const std::string& file, const char* dataset) {
  return fmt::format(
      R"(<DataItem Dimensions="{}" NumberType="Float" Precision="8" Format="HDF">{}:/{}</DataItem>)",
      dimensions, file, dataset);
}

std::string xdmf_grid(const Case::Flow& flow, Index number, double time) {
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
  for (std::size_t i = 0; i < flow.modes.size(); ++i) {
    text += fmt::format(R"(        <Attribute Name="{}" AttributeType="Scalar" Center="Node">
          {}
        </Attribute>
)",
                        component_names[i], data_item(dimensions, file, component_names[i]));
  }
  return text + "      </Grid>\n";
}

}  // namespace

Snapshots::Snapshots(fs::path folder, Case::Flow flow, Provenance provenance)
    : folder_(std::move(folder)), flow_(std::move(flow)), provenance_(std::move(provenance)) {}

void Snapshots::remove_all(const fs::path& folder) {
  for (const Index number : numbers_in(folder)) {
    fs::remove(folder / name_of(number));
  }
  fs::remove(folder / index_name);
}

void Snapshots::resume_at(double time) {
  for (const Index number : numbers_in(folder_)) {
    times_[number] = Hdf5File::open(folder_ / name_of(number)).get<double>("time");
  }
  const auto removed = std::erase_if(times_, [&](const auto& entry) {
    return entry.second > time && fs::remove(folder_ / name_of(entry.first));
  });
  if (removed > 0) {
    write_index();
  }
}

void Snapshots::write(const Spectrum& velocity, Index step, double time) {
  fs::create_directories(folder_);
  const Index number = times_.empty() ? 0 : times_.rbegin()->first + 1;
  const fs::path path = folder_ / name_of(number);
  Hdf5File file = Hdf5File::create(draft_of(path), "field", provenance_);
  file.set("time", time);
  file.set("step", step);
  for (std::size_t axis = 0; axis < axis_names.size(); ++axis) {
    std::vector<double> places{0};
    for (Index i = 1; axis < flow_.modes.size() && i < flow_.modes[axis]; ++i) {
      places.push_back(static_cast<double>(i) * flow_.length[axis] /
                       static_cast<double>(flow_.modes[axis]));
    }
    file.write(axis_names[axis], {std::ssize(places)}, places.data());
  }
  for (int i = 0; i < velocity.components(); ++i) {
    file.write(component_names[static_cast<std::size_t>(i)], shape_of(flow_),
               on_grid(velocity, i, geometry_of(flow_).modes, true).values.data());
  }
  file.close();
  publish(path);
  times_[number] = time;
  write_index();
}

void Snapshots::write_index() const {
  std::string grids;
  for (const auto& [number, time] : times_) {
    grids += xdmf_grid(flow_, number, time);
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
}

Spectrum read_snapshot(const Hdf5File& file, const Case::Flow& flow, const Band& band) {
  Spectrum velocity(components_of(flow), band);
  GridValues grid{geometry_of(flow).modes, true, {}};
  grid.values.resize(static_cast<std::size_t>(grid.points[0] * grid.points[1] * grid.points[2]));
  for (int i = 0; i < velocity.components(); ++i) {
    file.read(component_names[static_cast<std::size_t>(i)], shape_of(flow), grid.values.data());
    set_from_grid(velocity, i, grid);
  }
  return velocity;
}

}  // namespace mzles
