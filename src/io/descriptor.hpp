#pragma once

#include <fcntl.h>
#include <unistd.h>

#include <filesystem>
#include <utility>

namespace mzles {

/// An open file or folder of the operating system.
class Descriptor {
 public:
  Descriptor(const std::filesystem::path& path, int flags)
      : number_(open(path.c_str(), flags | O_CLOEXEC, 0666)) {}
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor() {
    if (is_open()) {
      ::close(number_);
    }
  }

  bool is_open() const { return number_ >= 0; }

  /// Gives whether it worked. NFS reports a full quota only here.
  bool close() { return ::close(std::exchange(number_, -1)) == 0; }

  operator int() const { return number_; }

 private:
  int number_;
};

}  // namespace mzles
