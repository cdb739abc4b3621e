// A folder of results: who may write to it, and which files in it may be replaced.
#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "mzles/run.hpp"
#include "src/records/folder_lock.hpp"

namespace mzles {

/// Whether the file is there, and mzles wrote it.
bool is_own(const std::filesystem::path& file);

/// Throws an InputError if the file is there and mzles did not write it. One that is empty, or
/// cut short among files of mzles, counts as its own.
void require_own(const std::filesystem::path& file);

/// Throws an InputError unless the path is free or a folder that may be used in this way.
void require_usable(const std::filesystem::path& folder, IfUsed if_used);

/// With its parents. Throws an InputError.
void create_folder(const std::filesystem::path& folder);

class OutputFolder {
 public:
  /// `names` are the files that the command writes, in the order in which to remove them. This
  /// takes the lock and checks that the folder may be used in this way. It changes nothing.
  OutputFolder(std::filesystem::path path, IfUsed if_used, const std::vector<std::string>& names);

  std::filesystem::path operator/(const std::string& name) const { return path_ / name; }
  const std::filesystem::path& path() const { return path_; }

  /// Creates the folder, or removes the command's files and `more` from it. It throws first if any
  /// is someone else's.
  void clear(const std::vector<std::filesystem::path>& more = {});

  /// Whether it is no longer the folder that was locked. Another run may then have its place.
  bool is_lost() const { return lock_ && !lock_->is_held(); }
  /// Goes before each write.
  void require_held() const {
    if (is_lost()) {
      fail_for_lost_folder(path_);
    }
  }

  /// Removes what a killed run left half written.
  void remove_drafts() const;

 private:
  std::filesystem::path path_;
  IfUsed if_used_;
  std::vector<std::filesystem::path> files_;
  std::unique_ptr<FolderLock> lock_;
};

}  // namespace mzles
