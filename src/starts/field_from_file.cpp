#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <cmath>

#include "mzles/error.hpp"
#include "src/flows/flows.hpp"
#include "src/io/checkpoint.hpp"
#include "src/io/npy.hpp"
#include "src/io/snapshots.hpp"
#include "src/io/text.hpp"
#include "src/starts/starts.hpp"

namespace mzles {
namespace {

Spectrum read_own_file(const std::filesystem::path& path, const Case::Flow& flow) {
  const Hdf5File file = Hdf5File::open(path);
  const Case::Flow source = case_in(file).flow;
  const auto agree = [](double a, double b) { return std::abs(a - b) <= 1e-6 * a; };
  if (source.type != flow.type || !std::ranges::equal(source.length, flow.length, agree)) {
    throw InputError(fmt::format(
        "{}: it holds a \"{}\" flow of length [{}]; set flow.type and flow.length to match",
        path.string(), source.type, fmt::join(source.length, ", ")));
  }

  if (file.format() == "checkpoint") {
    return read_checkpoint_velocity(file, source, geometry_of(flow));
  }
  if (file.format() != "field") {
    throw InputError(fmt::format("{}: it holds {} and no velocity; name a snapshot or a checkpoint",
                                 path.string(), file.format()));
  }
  return read_snapshot(file, source, geometry_of(flow));
}

}  // namespace

void project(Spectrum& velocity, const Case::Flow& flow) {
  const Geometry geometry = geometry_of(flow);
  if (has_walls(flow)) {
    project_between_walls(velocity, flow);
    return;
  }
  PeriodicFlows::with(flow.type, [&]<class Flow>(Flow) {
    for_each_index(velocity.band(), [&](Index nx, Index ny, Index nz) {
      Coefficients<double, Flow::components> mode{};
      for (std::size_t i = 0; i < mode.size(); ++i) {
        mode[i] = velocity.at(static_cast<int>(i), nx, ny, nz);
      }
      mode = Flow::project(geometry.wavevector(nx, ny, nz), mode);
      for (std::size_t i = 0; i < mode.size(); ++i) {
        velocity.at(static_cast<int>(i), nx, ny, nz) = mode[i];
      }
    });
  });
}

Spectrum field_from_file(const std::filesystem::path& path, const Case::Flow& flow) {
  require_readable(path, "field file (initial.path)");
  const bool is_array = is_npy(path);
  if (!is_array && (path.extension() == ".npy" || path.extension() == ".npz")) {
    throw InputError(path.string() + ": this is not a .npy array; save one with numpy.save");
  }
  Spectrum velocity =
      is_array ? read_npy(path, components_of(flow), geometry_of(flow)) : read_own_file(path, flow);
  if (!velocity.is_finite()) {
    throw InputError(path.string() + ": the field holds NaN, infinite or huge values; remove them");
  }
  project(velocity, flow);
  return velocity;
}

}  // namespace mzles
