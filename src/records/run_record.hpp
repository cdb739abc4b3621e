// Where a run's results go.
#pragma once

#include <filesystem>
#include <optional>

#include "mzles/statistics.hpp"
#include "src/records/checkpoint.hpp"

namespace mzles {

class RunRecord {
 public:
  RunRecord() = default;
  RunRecord(const RunRecord&) = delete;
  RunRecord& operator=(const RunRecord&) = delete;
  virtual ~RunRecord() = default;

  virtual const std::filesystem::path& path() const = 0;

  /// The newest one that is whole, or none if the run is to start from its beginning.
  virtual std::optional<Checkpoint> load_checkpoint() = 0;

  virtual void begin() = 0;

  /// Drops what was written after the checkpoint.
  virtual void resume_at(double time) = 0;

  /// `sharers` counts the runs that advance together.
  virtual void append(const Statistics& row, Index sharers) = 0;
  /// Completes the files that may lag, when the run ends in any way.
  virtual void flush() = 0;

  /// The velocity is the leading components of `state`, and any closure-force the last three. At a
  /// level above 0, which counts output.filtered_modes, the cut field is followed by its subgrid
  /// term.
  virtual void add_snapshot(const Spectrum& state, const Clock& clock, std::size_t level) = 0;

  /// Keeps the one before it too.
  virtual void save(const Checkpoint& checkpoint) = 0;

  /// The time that the case has taken, which a sweep adds up over all its legs.
  double seconds() const { return seconds_; }
  void spend(double seconds) { seconds_ += seconds; }

 private:
  double seconds_ = 0;
};

}  // namespace mzles
