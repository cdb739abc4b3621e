#include "src/import/file_velocity.hpp"

#include <algorithm>
#include <cmath>

#include "mzles/error.hpp"
#include "src/flows/geometry_of.hpp"
#include "src/import/divergence.hpp"
#include "src/import/field_advice.hpp"
#include "src/io/log.hpp"
#include "src/io/text.hpp"
#include "src/records/checkpoint.hpp"

namespace mzles {
namespace {

namespace fs = std::filesystem;

/// Between walls, each plane in x and z counts with its weight in Clenshaw and Curtis's rule.
double energy_of(const GridValues& grid, bool has_walls) {
  const auto [count_x, count_y, count_z] = grid.points;
  GridValues squares{
      {1, count_y, 1}, false, std::vector<double>(static_cast<std::size_t>(count_y))};
  for (Index point = 0; point < std::ssize(grid.values); ++point) {
    squares.values[point / count_z % count_y] +=
        std::pow(grid.values[point], 2) / static_cast<double>(2 * count_x * count_z);
  }
  Spectrum series(1, Band{}, has_walls ? count_y : 1);
  set_from_grid(series, 0, squares);
  double energy = 0;
  for (Index n = 0; n < series.layers(); ++n) {
    energy += chebyshev_mean(n) * series.at(0, 0, n, 0).re;
  }
  return energy;
}

FileVelocity read_grid(const Case::Initial& initial, const Case::Flow& flow) {
  FieldFile file(initial);
  const std::string name = file.name();
  if (file.components() != components_of(flow) || (has_walls(flow) && file.points()[1] < 2)) {
    throw InputError(fmt::format(
        "{}: {}; this flow needs {}", name, file.describe(),
        std::array{"(N,)", "(2, Nx, Ny)", "(3, Nx, Ny, Nz)"}.at(components_of(flow) - 1)));
  }
  if (file.layout().is_deviation && !has_walls(flow)) {
    throw InputError(name + ": it holds a flow between walls; set flow.type to \"channel\"");
  }
  const PlacedField field(std::move(file), initial, has_walls(flow),
                          wall_speeds(flow) != std::array{0.0, 0.0});
  log_info("{}: {}", name, field.account());
  for (const std::string& warning : field.warnings()) {
    log_warning("{}: {}", name, warning);
  }
  warn_of_other_lengths(field, flow);

  const Geometry geometry = geometry_of(flow);
  FileVelocity found{Spectrum(components_of(flow), geometry), 0,
                     field.file().layout().is_deviation};
  // The file is judged on modes of its own, as the case's may be too few.
  Geometry own = geometry;
  own.modes = {field.points()[0], has_walls(flow) ? 1 : field.points()[1], field.points()[2]};
  own.layers = has_walls(flow) ? field.points()[1] : 1;
  own = own.coarsened(judged_modes);
  Spectrum judged(components_of(flow), own);
  for (int i = 0; i < components_of(flow); ++i) {
    const GridValues grid = field.read(i, geometry.layers);
    set_from_grid(found.velocity, i, grid);
    set_from_grid(judged, i, grid);
    found.file_energy += energy_of(grid, has_walls(flow));
  }
  const int staggering = initial.staggering == "lower" ? -1 : initial.staggering == "upper" ? 1 : 0;
  if (staggering != 0) {
    unstagger(found.velocity, field.points(), staggering);
    unstagger(judged, field.points(), staggering);
  }
  if (components_of(flow) == 1 || !field.warnings().empty() || field.file().layout().is_own) {
    return found;
  }
  warn_of_divergence(field, judged, own, staggering);
  return found;
}

std::optional<Hdf5File> own_file(const fs::path& path) {
  require_readable(path, "field file (initial.path)");
  if (Hdf5File::is_hdf5(path) && Hdf5File::open_foreign(path).is_ours()) {
    return Hdf5File::open(path);
  }
  return std::nullopt;
}

}  // namespace

std::optional<Hdf5File> own_start_file(const Case::Initial& initial, const Case::Flow& flow) {
  std::optional<Hdf5File> file = own_file(initial.path.value_or(""));
  if (!file) {
    return std::nullopt;
  }
  const Case::Flow source = case_in(*file).flow;
  if (source.type != flow.type || !have_same_lengths(source.length, flow.length, 1e-6)) {
    throw InputError(fmt::format(
        "{}: it holds a \"{}\" flow of length [{}]; set flow.type and flow.length to match",
        file->path().string(), source.type, fmt::join(source.length, ", ")));
  }
  if (file->format() == "checkpoint") {
    log_info("{}: a checkpoint of mzles, with {} modes, at time {}", file->path().string(),
             fmt::join(source.modes, " x "), file->get<double>("time"));
  }
  return file;
}

FileVelocity read_velocity(const Case::Initial& initial, const Case::Flow& flow) {
  if (const auto file = own_start_file(initial, flow); file && file->format() == "checkpoint") {
    const Case::Flow source = case_in(*file).flow;
    return {read_checkpoint_part(*file, source, geometry_of(flow), 0, components_of(flow)),
            checkpoint_energy(*file, source)};
  }
  return read_grid(initial, flow);
}

std::optional<Case> case_of_own_file(const fs::path& path) {
  const auto file = own_file(path);
  return file ? std::optional(case_in(*file)) : std::nullopt;
}

}  // namespace mzles
