// A run's folder: what may be done to it, and the files in it.
#pragma once

#include <optional>

#include "src/records/history.hpp"
#include "src/records/output_folder.hpp"
#include "src/records/run_record.hpp"
#include "src/records/snapshots.hpp"

namespace mzles {

/// The case that the run in a folder has, if any can be read.
std::optional<Case> stored_case(const std::filesystem::path& folder);

/// Tells of what inherit() changed.
void warn_of_inherited(const std::filesystem::path& folder,
                       const std::vector<std::string>& settings);

class RunFolder final : public RunRecord {
 public:
  /// Locks the folder and checks that it may be used in this way. It changes nothing.
  RunFolder(const std::filesystem::path& path, IfUsed if_used, const Case& spec,
            const std::string& backend);

  /// Removes an earlier run's files, and no others.
  void clear();

  bool is_lost() const { return folder_.is_lost(); }

  /// begin(), with the rows so far.
  void begin_with(const std::vector<Statistics>& rows);

  /// load_checkpoint(), with what `read` makes of the file.
  std::optional<Checkpoint> load_checkpoint_by(const std::function<Checkpoint(Hdf5File)>& read);

  const std::filesystem::path& path() const override { return folder_.path(); }
  std::optional<Checkpoint> load_checkpoint() override {
    return load_checkpoint_by(read_checkpoint);
  }
  void begin() override { begin_with({}); }
  void resume_at(double time) override;
  void append(const Statistics& row, Index sharers) override;
  void flush() override;
  void add_snapshot(const Spectrum& state, const Clock& clock, std::size_t level) override {
    folder_.require_held();
    snapshots_.at(level).write(state, clock.step, clock.time);
  }
  void save(const Checkpoint& checkpoint) override;

 private:
  std::filesystem::path filtered_folder(Index modes) const;
  void set_averages_aside(const Case& stored, double time) const;
  void require_checkpoint_if_finished(const Case& stored) const;
  void require_start_elsewhere() const;
  void require_same_run(const Case& stored, const std::filesystem::path& source) const;

  OutputFolder folder_;
  bool resumes_;
  Case spec_;
  Provenance provenance_;
  std::vector<History> histories_;    // the run's own, then the filtered ones
  std::vector<Snapshots> snapshots_;  // likewise
  std::optional<Index> saved_step_;   // of checkpoint.h5, if that is whole
};

}  // namespace mzles
