// The two files that gain a row at each output time: history.csv and spectra.h5.
#pragma once

#include <chrono>
#include <filesystem>
#include <vector>

#include "mzles/statistics.hpp"
#include "src/case/closure_declaration.hpp"
#include "src/io/csv.hpp"
#include "src/io/hdf5_file.hpp"

namespace mzles {

CsvRow history_columns(const Statistics& row, bool has_walls);

class History {
 public:
  History(const std::filesystem::path& folder, bool has_walls,
          const std::vector<ClosureColumn>& closure_columns = {});

  void create(const std::vector<double>& k, const Provenance& provenance,
              const std::vector<Statistics>& rows);

  /// Drops the rows after `time`, which a resumed run will write again.
  void resume_at(double time, const Provenance& provenance) const;

  /// spectra.h5 is replaced whole, so its rows wait until that costs little of the run's time.
  /// `sharers` counts the histories that the run writes.
  void append(const Statistics& row, Index sharers);

  /// Puts all rows on the disk.
  void flush();

 private:
  using Clock = std::chrono::steady_clock;

  void keep_spectra(const Statistics& row);

  std::filesystem::path table_;
  std::filesystem::path spectra_;
  bool has_walls_;
  std::string header_;
  std::vector<double> waiting_times_;
  Spectra waiting_;
  Clock::time_point flushed_ = Clock::now();
  Clock::duration flush_cost_ = std::chrono::milliseconds(10);
};

}  // namespace mzles
