// The two files that gain a row at each output time: history.csv and spectra.h5.
#pragma once

#include <filesystem>
#include <vector>

#include "mzles/statistics.hpp"
#include "src/io/hdf5_file.hpp"

namespace mzles {

class History {
 public:
  explicit History(const std::filesystem::path& folder, bool has_walls = false)
      : table_(folder / "history.csv"), spectra_(folder / "spectra.h5"), has_walls_(has_walls) {}

  void create(const std::vector<double>& k, const Provenance& provenance) const;

  void remove() const;

  /// Drops the rows after `time`, which a resumed run will write again.
  void resume_at(double time, const Provenance& provenance) const;

  void append(const Statistics& row) const;

 private:
  std::string header() const;

  std::filesystem::path table_;
  std::filesystem::path spectra_;
  bool has_walls_;
};

}  // namespace mzles
