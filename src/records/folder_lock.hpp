// Keeps two processes from writing to one folder, also from different nodes.
#pragma once

#include <filesystem>
#include <optional>
#include <string_view>

#include "src/io/descriptor.hpp"

namespace mzles {

/// A POSIX lock on a file in the folder. NFS, Lustre and GPFS share that kind among their nodes,
/// and not one on the folder itself. The system drops it when the process ends, however that
/// happens, so a file that a crash leaves behind means nothing.
class FolderLock {
 public:
  /// Unless it `waits`, it throws an InputError if another process has the lock. Locks for
  /// different purposes do not exclude each other.
  FolderLock(const std::filesystem::path& folder, bool waits, std::string_view purpose = "");
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;
  ~FolderLock();

  /// Whether the folder at its path is still the one that was locked.
  bool is_held() const;

  static bool is_lock(const std::filesystem::path& file);

 private:
  std::filesystem::path path_;
  std::optional<Descriptor> file_;
};

/// Tells a folder from one that later takes its place, for processes that share it without a lock.
class FolderMark {
 public:
  explicit FolderMark(const std::filesystem::path& folder)
      : path_(folder), folder_(folder, O_RDONLY | O_DIRECTORY) {}

  void require_same() const;

 private:
  std::filesystem::path path_;
  Descriptor folder_;  // keeps its number from being used again
};

/// Throws a RunError.
[[noreturn]] void fail_for_lost_folder(const std::filesystem::path& folder);

}  // namespace mzles
