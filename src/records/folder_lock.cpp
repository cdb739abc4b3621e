#include "src/records/folder_lock.hpp"

#include <sys/stat.h>

#include <atomic>
#include <cerrno>

#include "mzles/error.hpp"
#include "src/io/log.hpp"

namespace mzles {
namespace {

constexpr std::string_view lock_name = ".mzles-lock";

/// The holder before may have removed the file while this process waited for it.
bool is_still_at(const std::filesystem::path& path, int descriptor) {
  struct stat held{};
  struct stat named{};
  return fstat(descriptor, &held) == 0 && fstat(Descriptor(path, O_RDONLY), &named) == 0 &&
         held.st_ino == named.st_ino;
}

}  // namespace

FolderLock::FolderLock(const std::filesystem::path& folder, bool waits, std::string_view purpose)
    : path_(folder / (std::string(lock_name) + std::string(purpose))) {
  while (file_.emplace(path_, O_RDWR | O_CREAT | O_NOFOLLOW).is_open()) {
    struct flock whole{};
    whole.l_type = F_WRLCK;
    if (fcntl(*file_, waits ? F_OFD_SETLKW : F_OFD_SETLK, &whole) == 0) {
      if (is_still_at(path_, *file_)) {
        return;
      }
    } else if (errno == EAGAIN || errno == EACCES) {
      throw InputError(
          folder.string() +
          ": another run is writing to this folder; wait for it, or choose another with --out");
    } else if (errno != EINTR) {
      break;
    }
  }
  // Where nothing can be written, the first write says so.
  if (static std::atomic_flag has_warned;
      access(folder.c_str(), W_OK) == 0 && !has_warned.test_and_set()) {
    log_warning("{}: this disk cannot lock the folder; see that no other run uses it",
                folder.string());
  }
}

FolderLock::~FolderLock() {
  if (file_ && file_->is_open() && is_held()) {
    unlink(path_.c_str());
  }
}

bool FolderLock::is_held() const {
  return !file_ || !file_->is_open() || is_still_at(path_, *file_);
}

void FolderMark::require_same() const {
  if (folder_.is_open() && !is_still_at(path_, folder_)) {
    fail_for_lost_folder(path_);
  }
}

void fail_for_lost_folder(const std::filesystem::path& folder) {
  throw RunError(folder.string() +
                 ": the folder or its lock was removed, moved or replaced during the run, so "
                 "nothing more is written; if you still have it, go on with --resume");
}

bool FolderLock::is_lock(const std::filesystem::path& file) {
  return file.filename().string().starts_with(lock_name);
}

}  // namespace mzles
