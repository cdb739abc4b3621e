// The files that gain a row at each output time: history.csv, spectra.h5 and those of statistics.
#pragma once

#include <chrono>
#include <filesystem>
#include <vector>

#include "mzles/statistics.hpp"
#include "src/records/series_file.hpp"

namespace mzles {

class History {
 public:
  History(const std::filesystem::path& folder, const RowLayout& layout);

  /// Besides the table.
  std::vector<std::filesystem::path> files() const;

  void create(const Provenance& provenance, const std::vector<Statistics>& rows);

  /// Whether the table on the disk has a row at this time or later.
  bool reaches(double time) const;

  /// Throws an InputError if a file has lost rows up to the checkpoint's `time`. One that is
  /// missing begins anew, if the run has more to do.
  void require_whole_until(double time, bool has_more_to_do) const;

  /// Drops the rows after `time`, which a resumed run will write again. Outputs that the files lack
  /// are added, with NaN in the rows so far.
  void resume_at(double time, const Provenance& provenance);

  /// The arrays wait in memory until storing them costs little of the run's time. `sharers` counts
  /// the histories that the run writes.
  void append(const Statistics& row, Index sharers);

  /// Puts all rows on the disk. The run is about to write `other_bytes` too.
  void store(std::uintmax_t other_bytes = 0);

  /// The same, and leaves none in the journal.
  void flush();

 private:
  using Clock = std::chrono::steady_clock;

  void require_whole_until(const SeriesFile& series, double time, bool has_more_to_do) const;
  Index waiting_values() const;

  std::filesystem::path table_;
  std::vector<SeriesFile> series_;
  std::string header_;
  Clock::time_point stored_ = Clock::now();
  Clock::duration store_cost_ = std::chrono::milliseconds(10);
};

}  // namespace mzles
