#include "src/io/draft.hpp"

#include <fcntl.h>
#include <spdlog/fmt/fmt.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <random>
#include <system_error>

#include "mzles/error.hpp"
#include "src/io/descriptor.hpp"

namespace mzles {
namespace {

namespace fs = std::filesystem;

constexpr auto folder_ending = ".mzles-draft";

[[noreturn]] void fail_to_write(const fs::path& file, int cause = errno) {
  throw RunError(fmt::format("{}: cannot write it: {}; check the disk's space and permissions",
                             file.string(), std::generic_category().message(cause)));
}

bool write_all(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) {
      return false;
    }
    bytes.remove_prefix(static_cast<std::size_t>(std::max<ssize_t>(written, 0)));
  }
  return true;
}

void write_bytes(const fs::path& file, std::string_view bytes, int flags) {
  Descriptor descriptor(file, O_WRONLY | flags);
  if (!descriptor.is_open()) {
    fail_to_write(file);
  }
  const off_t size = (flags & O_APPEND) != 0 ? lseek(descriptor, 0, SEEK_END) : 0;
  if (!write_all(descriptor, bytes) || !descriptor.close()) {
    const int cause = errno;
    std::error_code beyond_help;
    fs::resize_file(file, size, beyond_help);
    fail_to_write(file, cause);
  }
}

}  // namespace

Draft::Draft(const fs::path& file, bool is_shared) : file_(file), path_(path_for(file)) {
  if (is_shared) {
    std::random_device random;
    path_ = path_for(fmt::format("{}.{:08x}{:08x}", file.string(), random(), random()));
  }
}

Draft::~Draft() {
  std::error_code published;
  fs::remove(path_, published);
}

void Draft::copy_file() const {
  std::error_code error;
  if (!fs::copy_file(file_, path_, fs::copy_options::overwrite_existing, error)) {
    fail_to_write(file_, error.value());
  }
}

void Draft::publish() const {
  sync_file(path_);
  if (rename(path_.c_str(), file_.c_str()) != 0) {
    fail_to_write(file_);
  }
  sync_file(file_.parent_path() / ".");  // or a crash could undo the renaming
}

fs::path DraftFolders::add(const std::string& name) {
  fs::path draft = parent_ / (names_.emplace_back(name) + folder_ending);
  fs::remove_all(draft);  // what a crash left
  return draft;
}

void DraftFolders::publish() const {
  if (!names_.empty() && syncfs(Descriptor(parent_, O_RDONLY | O_DIRECTORY)) != 0) {
    fail_to_write(parent_);
  }
  for (const std::string& name : names_) {
    if (rename((parent_ / (name + folder_ending)).c_str(), (parent_ / name).c_str()) != 0) {
      if (errno == ENOTEMPTY || errno == EEXIST) {
        throw InputError(
            (parent_ / name).string() +
            ": another run has written to this folder meanwhile; choose another with --out");
      }
      fail_to_write(parent_ / name);
    }
  }
  if (!names_.empty()) {
    sync_file(parent_);
  }
}

void replace_text(const fs::path& file, std::string_view text, bool is_shared) {
  const Draft draft(file, is_shared);
  write_bytes(draft.path(), text, O_CREAT | O_TRUNC);
  draft.publish();
}

void append_text(const fs::path& file, std::string_view text) {
  write_bytes(file, text, O_APPEND);
}

void overwrite_start(const fs::path& file, std::string_view bytes) {
  write_bytes(file, bytes, 0);
}

void keep_as(const fs::path& file, const fs::path& other) {
  const Draft draft(other);
  std::error_code error;
  fs::create_hard_link(file, draft.path(), error);
  if (error && !fs::copy_file(file, draft.path(), fs::copy_options::overwrite_existing, error)) {
    fail_to_write(other, error.value());
  }
  draft.publish();
}

void sync_file(const fs::path& file) {
  if (file.string().find(std::string(folder_ending) + '/') != std::string::npos) {
    return;
  }
  Descriptor descriptor(file, O_RDONLY);
  // Some disks cannot sync, above all a folder.
  if (!descriptor.is_open() || (fsync(descriptor) != 0 && errno != EINVAL && errno != ENOTSUP) ||
      !descriptor.close()) {
    fail_to_write(file);
  }
}

}  // namespace mzles
