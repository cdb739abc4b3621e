// A stand-in for a cluster's disk, which a test preloads into the program.
//
//   flock            always succeeds, as it does between nodes
//   DISK_NO_LOCKS    so do fcntl's locks
//   DISK_FAIL        "close NAME" or "fsync NAME": that call reports a full quota, for files whose
//                    paths hold NAME
//   DISK_LOG         a file that gets a line for each fsync and rename
#include <fcntl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>
#include <cstdarg>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <string>

namespace {

std::string path_of(int descriptor) {
  std::error_code closed;
  return std::filesystem::read_symlink("/proc/self/fd/" + std::to_string(descriptor), closed);
}

bool fails(const std::string& call, int descriptor) {
  const char* setting = std::getenv("DISK_FAIL");
  const std::string wanted = setting != nullptr ? setting : "";
  if (!wanted.starts_with(call)) {
    return false;
  }
  const std::string path = path_of(descriptor);
  const bool is_written = (syscall(SYS_fcntl, descriptor, F_GETFL) & O_ACCMODE) != O_RDONLY;
  return path.find(wanted.substr(call.size() + 1)) != std::string::npos &&
         (is_written || call == "fsync");
}

void note(const std::string& line) {
  if (const char* log = std::getenv("DISK_LOG")) {
    const int descriptor = open(log, O_WRONLY | O_APPEND | O_CREAT, 0600);
    syscall(SYS_write, descriptor, (line + '\n').c_str(), line.size() + 1);
    syscall(SYS_close, descriptor);
  }
}

int unless_full(bool is_full, long result) {
  errno = is_full ? EDQUOT : errno;
  return is_full ? -1 : static_cast<int>(result);
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
extern "C" {

int no_flock(int /*descriptor*/, int /*operation*/) asm("flock");
int no_flock(int /*descriptor*/, int /*operation*/) {
  return 0;
}

int fcntl(int descriptor, int command, ...) {
  va_list arguments;
  va_start(arguments, command);
  void* argument = va_arg(arguments, void*);
  va_end(arguments);
  if ((command == F_OFD_SETLK || command == F_OFD_SETLKW) &&
      std::getenv("DISK_NO_LOCKS") != nullptr) {
    return 0;
  }
  return static_cast<int>(syscall(SYS_fcntl, descriptor, command, argument));
}

int close(int descriptor) {
  const bool is_full = fails("close", descriptor);
  return unless_full(is_full, syscall(SYS_close, descriptor));
}

int fsync(int descriptor) {
  note("fsync " + path_of(descriptor));
  const bool is_full = fails("fsync", descriptor);
  return unless_full(is_full, syscall(SYS_fsync, descriptor));
}

int rename(const char* from, const char* to) noexcept {
  note(std::string("rename ") + to);
  return renameat(AT_FDCWD, from, AT_FDCWD, to);
}
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
