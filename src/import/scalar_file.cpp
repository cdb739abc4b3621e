#include "src/import/scalar_file.hpp"

#include <spdlog/fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "src/fields/shared_fields.hpp"
#include "src/flows/geometry_of.hpp"
#include "src/import/file_velocity.hpp"
#include "src/import/npy.hpp"
#include "src/io/text.hpp"
#include "src/records/checkpoint.hpp"

namespace mzles {
namespace {

Spectrum scalar_on_grid(const StoredArray& array, bool x_is_fastest, const Case::Flow& flow,
                        const std::string& name) {
  Shape shape = array.shape();
  if (shape.size() != flow.modes.size() || std::ranges::min(shape) < 1 ||
      (has_walls(flow) && shape[1] < 2)) {
    refuse_file(
        name, fmt::format("its shape is ({}); this flow's scalar needs {}", fmt::join(shape, ", "),
                          flow.modes.size() == 2 ? "(Nx, Ny)" : "(Nx, Ny, Nz)"));
  }
  if (x_is_fastest) {
    std::ranges::reverse(shape);
  }
  GridValues grid =
      blank_grid({shape[0], shape.size() == 3 ? shape[1] : 1, shape.back()}, x_is_fastest);
  array.read(Shape(shape.size()), array.shape(), grid.values.data());
  constexpr double beyond_single = 1e18;  // in its square
  if (!std::ranges::all_of(grid.values,
                           [](double value) { return std::abs(value) < beyond_single; })) {
    refuse_file(name, "the scalar holds NaN, infinite or huge values; remove them");
  }
  Spectrum theta(1, geometry_of(flow));
  set_from_grid(theta, 0, grid);
  return theta;
}

std::optional<Spectrum> whole_scalar(const Case& spec) {
  const std::filesystem::path path = spec.scalar.path.value_or(spec.initial.path.value_or(""));
  const std::string name = path.string();
  if (spec.scalar.path) {
    require_readable(path, "scalar (scalar.path)");
  }
  if (const auto file = own_start_file({"file", path}, spec.flow)) {
    const Case source = case_in(*file);
    if (file->format() == "field" && file->has("scalar")) {
      return scalar_on_grid(*hdf5_array(path, "scalar"), true, spec.flow, name);
    }
    if (file->format() == "checkpoint" && has_scalar_field(source)) {
      return read_checkpoint_part(*file, source.flow, geometry_of(spec.flow),
                                  components_of(spec.flow), 1);
    }
  } else if (spec.scalar.path) {
    if (const FileBytes bytes = FileBytes::mapped(path); is_npy(bytes)) {
      return scalar_on_grid(*npy_array(bytes), false, spec.flow, name);
    }
  }
  if (spec.scalar.path) {
    refuse_file(name,
                "it holds no scalar that mzles can read; name a .npy array, or a snapshot or "
                "a checkpoint of a run with a scalar");
  }
  return std::nullopt;
}

}  // namespace

std::optional<Spectrum> read_scalar(const Case& spec, const RankShare& share) {
  std::optional<Spectrum> whole = share.is_root() ? whole_scalar(spec) : std::nullopt;
  if (!share.is_shared() || !from_root(share, whole.has_value())) {
    return whole;
  }
  Spectrum shared(1, geometry_of(spec.flow, share));
  scatter_whole(std::move(whole).value_or(Spectrum{}), shared);
  return shared;
}

}  // namespace mzles
