// The folder of velocity snapshots, and the XDMF index that ParaView opens.
#pragma once

#include <filesystem>
#include <functional>
#include <map>

#include "kernels/core/spectrum.hpp"
#include "mzles/case.hpp"
#include "src/fields/grid_values.hpp"
#include "src/io/hdf5_file.hpp"

namespace mzles {

bool wants_closure_force(const Case& spec);

/// How many filtered fields have snapshots.
std::size_t filtered_snapshots(const Case& spec);

/// What the snapshots of a level follow: the case itself at level 0, and else one on the coarse
/// grid, whose one extra field is the subgrid term.
Case snapshot_case(Case spec, std::size_t level);

/// (z, y, x), since XDMF wants x to vary fastest.
Shape snapshot_shape(const Case::Flow& flow);

/// The places of the points along x, y and z.
Arrays snapshot_axes(const Case::Flow& flow);

/// Forms the fields one at a time. The velocity is the leading components of `state`, and any
/// closure-force or subgrid term the last.
void for_each_snapshot_field(const Spectrum& state, const Case& spec,
                             const std::function<void(const std::string&, GridValues)>& visit);

/// Where ranks share the state, the others call this while rank 0 writes.
void send_snapshot(const Spectrum& state, const Case& spec);

class Snapshots {
 public:
  Snapshots(std::filesystem::path folder, Case spec, Provenance provenance);

  /// Takes over the snapshots up to `time`, and removes the later ones.
  void resume_at(double time);

  /// The velocity is the leading components of `state`. The index is written whole, so it waits
  /// until the new snapshots are as large as it is.
  void write(const Spectrum& state, Index step, double time);

  /// Brings the index up to date.
  void flush();

  /// The index first, and then the snapshots that are there or were begun.
  static std::vector<std::filesystem::path> files_in(const std::filesystem::path& folder);

 private:
  struct Entry {
    double time = 0;
    std::vector<std::string> datasets;
    bool is_single = false;
  };

  static Entry entry_of(const Hdf5File& file);
  void write_index();

  std::filesystem::path folder_;
  Case spec_;
  Provenance provenance_;
  std::map<Index, Entry> entries_;  // by the number in the file's name
  std::uintmax_t index_bytes_ = 0;
  std::uintmax_t unlisted_bytes_ = 0;
};

}  // namespace mzles
