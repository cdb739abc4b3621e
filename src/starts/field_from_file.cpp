#include <spdlog/spdlog.h>

#include <algorithm>
#include <cmath>

#include "mzles/error.hpp"
#include "src/flows/flows.hpp"
#include "src/flows/geometry_of.hpp"
#include "src/io/text.hpp"
#include "src/output/checkpoint.hpp"
#include "src/starts/field_file.hpp"
#include "src/starts/starts.hpp"

namespace mzles {
namespace {

namespace fs = std::filesystem;

/// Cut or padded to the case's modes.
struct FileVelocity {
  Spectrum velocity;
  double file_energy = 0;
  bool is_deviation = false;
};

bool have_same_lengths(const std::vector<double>& a, const std::vector<double>& b,
                       double tolerance) {
  return std::ranges::equal(a, b,
                            [=](double x, double y) { return std::abs(x - y) <= tolerance * x; });
}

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
  const std::string name = initial.path.value_or("").string();
  const FieldFile file(initial);
  if (file.components() != components_of(flow) || (has_walls(flow) && file.points()[1] < 2)) {
    throw InputError(fmt::format("{}: {}; this flow needs {}", name, file.describe(),
                                 components_of(flow) == 1 ? "(N,)" : "(3, Nx, Ny, Nz)"));
  }
  const std::vector<double>& lengths = file.deviation_lengths();
  if (!lengths.empty() && !has_walls(flow)) {
    throw InputError(name + ": it holds a flow between walls; set flow.type to \"channel\"");
  }
  if (!lengths.empty() && !have_same_lengths(lengths, flow.length, 1e-4)) {
    spdlog::warn("{}: its lengths are [{}], and it is stretched to flow.length", name,
                 fmt::join(lengths, ", "));
  }
  FileVelocity found{Spectrum(file.components(), geometry_of(flow)), 0, !lengths.empty()};
  for (int i = 0; i < file.components(); ++i) {
    const GridValues grid = file.read(i);
    set_from_grid(found.velocity, i, grid);
    found.file_energy += energy_of(grid, has_walls(flow));
  }
  return found;
}

std::optional<Hdf5File> own_file(const fs::path& path) {
  require_readable(path, "field file (initial.path)");
  if (Hdf5File::is_hdf5(path) && Hdf5File::open_foreign(path).is_ours()) {
    return Hdf5File::open(path);
  }
  return std::nullopt;
}

FileVelocity read_velocity(const Case::Initial& initial, const Case::Flow& flow) {
  if (const auto file = own_file(initial.path.value_or(""))) {
    const Case::Flow source = case_in(*file).flow;
    if (source.type != flow.type || !have_same_lengths(source.length, flow.length, 1e-6)) {
      throw InputError(fmt::format(
          "{}: it holds a \"{}\" flow of length [{}]; set flow.type and flow.length to match",
          file->path().string(), source.type, fmt::join(source.length, ", ")));
    }
    if (file->format() == "checkpoint") {
      return {read_checkpoint_velocity(*file, source, geometry_of(flow)),
              checkpoint_energy(*file, source)};
    }
  }
  return read_grid(initial, flow);
}

/// The energy of the divergent part, if the file's axes were really those named in `order`.
double divergent_energy(const Spectrum& u, const Geometry& geometry, const std::string& order) {
  double energy = 0;
  u.for_each_mode([&](Index nx, Index ny, Index nz) {
    Complex<double> divergence{};
    double k2 = 0;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const int real_axis = order[axis] - 'x';
      const double k = geometry.spacing[real_axis] * static_cast<double>(Extents{nx, ny, nz}[axis]);
      divergence = divergence + k * u.at(real_axis, nx, ny, nz);
      k2 += k * k;
    }
    energy += k2 > 0 ? (nz == 0 ? 0.5 : 1) * inner(divergence, divergence) / k2 : 0;
  });
  return energy;
}

void warn_of_swapped_axes(const Spectrum& u, const Case::Flow& flow, const std::string& name,
                          double lost_share) {
  const Geometry geometry = geometry_of(flow);
  std::string best;
  double least = 0.25 * lost_share * u.energy();
  for (std::string order = "xyz";
       flow.type == Box::name && std::ranges::next_permutation(order).found;) {
    if (const double energy = divergent_energy(u, geometry, order); energy < least) {
      least = energy;
      best = order;
    }
  }
  if (!best.empty()) {
    spdlog::warn(
        "{}: its axes look swapped: what was read as x, y, z would be far less divergent as {}; "
        "set initial.axes",
        name, fmt::join(best, ", "));
  } else if (lost_share > 0.1) {
    spdlog::warn(
        "{}: it is far from divergence-free; check for swapped axes (initial.axes) and flow.length",
        name);
  }
}

}  // namespace

void project(Spectrum& velocity, const Case::Flow& flow) {
  const Geometry geometry = geometry_of(flow);
  if (has_walls(flow)) {
    project_between_walls(velocity, geometry);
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

std::optional<Case> case_of_own_file(const fs::path& path) {
  const auto file = own_file(path);
  return file ? std::optional(case_in(*file)) : std::nullopt;
}

Spectrum field_from_file(const Case::Initial& initial, const Case::Flow& flow) {
  const std::string name = initial.path.value_or("").string();
  auto [velocity, file_energy, is_deviation] = read_velocity(initial, flow);
  if (!velocity.is_finite()) {
    throw InputError(name + ": the field holds NaN, infinite or huge values; remove them");
  }
  const double cut = velocity.energy();
  Spectrum projected = velocity;
  project(projected, flow);
  const double kept = projected.energy();
  const auto share = [whole = file_energy](double part) {
    return whole > 0 && std::abs(part) > 1e-9 * whole ? part / whole : 0;
  };
  spdlog::info(
      "{}: energy {:.7g}, root mean square {:.7g}; the cut removed {:.3g}% and the projection "
      "{:.3g}%",
      name, file_energy, std::sqrt(2 * file_energy), 100 * share(file_energy - cut),
      100 * share(cut - kept));
  if (std::abs(cut - kept) > 0.01 * cut) {
    warn_of_swapped_axes(velocity, flow, name, std::abs(1 - kept / cut));
  }
  if (is_deviation) {
    const Spectrum laminar = laminar_channel(flow);
    std::ranges::transform(projected.values(), laminar.values(), projected.values().begin(),
                           std::plus{});
  }
  set_flow_rate(projected, flow);
  return projected;
}

}  // namespace mzles
