// A run's folder: what may be done to it, and the files in it.
#pragma once

#include "mzles/run.hpp"
#include "src/io/checkpoint.hpp"
#include "src/io/history.hpp"
#include "src/io/snapshots.hpp"

namespace mzles {

class RunFolder {
 public:
  /// Checks that the folder may be used in this way, and changes nothing.
  RunFolder(const std::filesystem::path& path, IfUsed if_used, const Case& spec,
            const std::string& backend);

  /// Refuses a checkpoint that belongs to a different case.
  Checkpoint load_checkpoint() const;

  /// Removes an earlier run's files, and no others.
  void begin();

  /// Drops what was written after the checkpoint.
  void resume_at(double time);

  void append(const Statistics& row) const;
  Snapshots& snapshots() { return snapshots_; }
  void save(const Checkpoint& checkpoint) const;

 private:
  std::filesystem::path filtered_folder(Index modes) const;
  void remove_filtered_folders() const;
  void require_safe_to_overwrite() const;
  void require_own_case_file() const;

  std::filesystem::path path_;
  std::filesystem::path case_file_;
  std::filesystem::path checkpoint_file_;
  std::filesystem::path fields_;
  Case spec_;
  Provenance provenance_;
  History history_;
  Snapshots snapshots_;
};

}  // namespace mzles
