// Files and programs for tests.
#pragma once

#include <sys/types.h>

#include <filesystem>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "kernels/core/geometry.hpp"

namespace mzles {

class TemporaryFolder {
 public:
  TemporaryFolder();
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder();

  std::string operator/(const std::string& name) const { return path_ / name; }

  /// Gives the file's path.
  std::string write(const std::string& name, const std::string& content) const;

 private:
  std::filesystem::path path_;
};

std::string content_of(const std::string& file);

/// The columns of a CSV file of numbers, by name.
std::map<std::string, std::vector<double>> columns_of(const std::string& file);

/// A .npy file's bytes. `shape` is a Python tuple.
std::string npy_bytes(const std::string& shape, const std::vector<double>& values,
                      const std::string& type = "<f8", bool is_fortran = false);

/// value(component, i, j, k) in C's order.
std::vector<double> sampled(int components, const Extents& points,
                            const std::function<double(int, double, double, double)>& value);

struct Outcome {
  int status = 0;
  std::string out;
  std::string err;
  double peak_bytes = 0;
};

/// Runs a command in the folder, without a shell. meanwhile(process) is called while it runs.
Outcome run_program(const TemporaryFolder& folder, std::vector<std::string> command,
                    const std::function<void(pid_t)>& meanwhile = nullptr);

}  // namespace mzles
