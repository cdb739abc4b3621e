// A start from a file, for ranks that share the box.
#include <algorithm>
#include <numeric>

#include "src/fields/shared_fields.hpp"
#include "src/flows/geometry_of.hpp"
#include "src/import/file_velocity.hpp"
#include "src/records/checkpoint.hpp"

namespace mzles {
namespace {

enum class StartFile : std::uint8_t { checkpoint, snapshot, other };

/// A snapshot that the case describes in its own way is read like another program's file.
StartFile kind_of_start(const std::optional<Hdf5File>& file, const Case::Initial& initial) {
  const std::string format = file ? file->format() : "";
  const bool is_described = !initial.datasets.empty() || initial.axes || !initial.paths.empty() ||
                            !initial.components.empty() || !initial.halo.empty() ||
                            initial.staggering.value_or("none") != "none";
  return format == "checkpoint"               ? StartFile::checkpoint
         : format == "field" && !is_described ? StartFile::snapshot
                                              : StartFile::other;
}

void share_checkpoint(const Hdf5File* file, FileVelocity& found) {
  const Case::Flow source = file != nullptr ? case_in(*file).flow : Case::Flow{};
  const Band stored = geometry_of(source).resolved();
  scatter_slices(found.velocity, [&](int component, Index nx) {
    return read_checkpoint_slice(*file, "state", stored, component, nx, found.velocity.band());
  });
  found.file_energy = file != nullptr ? checkpoint_energy(*file, source) : 0;
}

void share_snapshot(const Hdf5File* file, FileVelocity& found) {
  const RankShare share = found.velocity.share();
  const Extents points =
      from_root(share, file != nullptr ? geometry_of(case_in(*file).flow).points() : Extents{});
  constexpr std::array names{"u", "v", "w"};
  for (int i = 0; i < 3; ++i) {
    const GridValues grid = scatter_slices(points, share, [&](Index z, double* slice) {
      const Index count = points[0] * points[1];
      file->read_block(names.at(i), {z, 0, 0}, {1, points[1], points[0]}, slice);
      found.file_energy += std::inner_product(slice, slice + count, slice, 0.0) /
                           static_cast<double>(2 * count * points[2]);
    });
    set_from_grid(found.velocity, i, grid);
  }
}

void share_whole(const FileVelocity& whole, FileVelocity& found) {
  scatter_whole(whole.velocity, found.velocity);
  found.file_energy = whole.file_energy;
}

}  // namespace

FileVelocity read_shared_velocity(const Case::Initial& initial, const Case::Flow& flow,
                                  const RankShare& share) {
  const std::optional<Hdf5File> file =
      share.is_root() ? own_start_file(initial, flow) : std::nullopt;
  FileVelocity found{Spectrum(components_of(flow), geometry_of(flow, share))};
  switch (from_root(share, kind_of_start(file, initial))) {
    case StartFile::checkpoint:
      share_checkpoint(file ? &*file : nullptr, found);
      break;
    case StartFile::snapshot:
      share_snapshot(file ? &*file : nullptr, found);
      break;
    case StartFile::other:
      share_whole(share.is_root() ? read_velocity(initial, flow) : FileVelocity{}, found);
  }
  return found;
}

}  // namespace mzles
