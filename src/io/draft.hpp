// Writing files so that a crash or a full disk leaves the old one or the new one, and no mix.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace mzles {

/// A file under a temporary name. It is removed unless it is published.
class Draft {
 public:
  /// If `is_shared`, other processes may be writing the same file, and each has its own draft.
  explicit Draft(const std::filesystem::path& file, bool is_shared = false);
  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;
  ~Draft();

  static std::filesystem::path path_for(const std::filesystem::path& file) {
    return file.string() + ".draft";
  }
  const std::filesystem::path& path() const { return path_; }

  /// Starts from what the file holds now.
  void copy_file() const;

  /// Puts the draft on the disk, and then in the file's place.
  void publish() const;

 private:
  std::filesystem::path file_;
  std::filesystem::path path_;
};

/// Folders that are written under temporary names, and published together. The files in them are
/// not put on the disk one by one, which is what takes the time.
class DraftFolders {
 public:
  explicit DraftFolders(std::filesystem::path parent) : parent_(std::move(parent)) {}

  /// Where to write what is to become this folder of the parent, which must be missing or empty.
  std::filesystem::path add(const std::string& name);
  void publish() const;

 private:
  std::filesystem::path parent_;
  std::vector<std::string> names_;
};

/// These throw a RunError if the bytes do not reach the file, and then leave it as it was.
void replace_text(const std::filesystem::path& file, std::string_view text, bool is_shared = false);
void append_text(const std::filesystem::path& file, std::string_view text);
void overwrite_start(const std::filesystem::path& file, std::string_view bytes);

/// Gives the file a second name, under which it outlasts its replacement.
void keep_as(const std::filesystem::path& file, const std::filesystem::path& other);

/// Waits until a file, or the names in a folder, are on the disk, unless it is in one of the
/// DraftFolders.
void sync_file(const std::filesystem::path& file);

}  // namespace mzles
