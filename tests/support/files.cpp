#include "tests/support/files.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <sstream>
#include <stdexcept>

namespace mzles {

TemporaryFolder::TemporaryFolder() {
  std::string name = std::filesystem::temp_directory_path() / "mzles-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) {
    throw std::runtime_error("cannot make a temporary folder");
  }
  path_ = name;
}

TemporaryFolder::~TemporaryFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

std::string TemporaryFolder::write(const std::string& name, const std::string& content) const {
  std::filesystem::create_directories((path_ / name).parent_path());
  std::ofstream(path_ / name, std::ios::binary) << content;
  return path_ / name;
}

std::string content_of(const std::string& file) {
  std::ostringstream content;
  content << std::ifstream(file, std::ios::binary).rdbuf();
  return content.str();
}

std::map<std::string, std::vector<double>> columns_of(const std::string& file) {
  std::istringstream lines(content_of(file));
  std::map<std::string, std::vector<double>> columns;
  std::vector<std::string> names;
  for (std::string line; std::getline(lines, line);) {
    const bool is_header = names.empty();
    std::istringstream cells(line);
    std::size_t column = 0;
    for (std::string cell; std::getline(cells, cell, ',');) {
      if (is_header) {
        names.push_back(cell);
      } else {
        columns[names.at(column++)].push_back(std::stod(cell));
      }
    }
  }
  return columns;
}

std::string npy_bytes(const std::string& shape, const std::vector<double>& values,
                      const std::string& type, bool is_fortran) {
  std::ostringstream header;
  header << "{'descr': '" << type << "', 'fortran_order': " << (is_fortran ? "True" : "False")
         << ", 'shape': " << shape << ", }\n";
  std::string bytes("\x93NUMPY\x01\x00", 8);
  bytes += {static_cast<char>(header.str().size()), '\0'};
  bytes += header.str();
  for (const double value : values) {
    const auto narrow = static_cast<float>(value);
    std::string one = type[2] == '4' ? std::string(reinterpret_cast<const char*>(&narrow), 4)
                                     : std::string(reinterpret_cast<const char*>(&value), 8);
    if (type[0] == '>') {
      std::ranges::reverse(one);
    }
    bytes += one;
  }
  return bytes;
}

std::vector<double> sampled(int components, const Extents& points,
                            const std::function<double(int, double, double, double)>& value) {
  std::vector<double> values;
  for (int component = 0; component < components; ++component) {
    for (Index at = 0; at < points[0] * points[1] * points[2]; ++at) {
      const Extents place{at / points[2] / points[1], at / points[2] % points[1], at % points[2]};
      values.push_back(value(component, static_cast<double>(place[0]),
                             static_cast<double>(place[1]), static_cast<double>(place[2])));
    }
  }
  return values;
}

Outcome run_program(const TemporaryFolder& folder, std::vector<std::string> command,
                    const std::function<void(pid_t)>& meanwhile) {
  std::vector<char*> arguments(command.size() + 1);
  std::ranges::transform(command, arguments.begin(), [](std::string& word) { return word.data(); });
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addchdir_np(&actions, (folder / "").c_str());
  constexpr int flags = O_WRONLY | O_CREAT | O_TRUNC;
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, "stdout", flags, S_IRUSR | S_IWUSR);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "stderr", flags, S_IRUSR | S_IWUSR);
  pid_t process = 0;
  const int error =
      posix_spawnp(&process, arguments[0], &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) {
    throw std::runtime_error("cannot start " + command[0]);
  }
  if (meanwhile) {
    meanwhile(process);
  }
  int status = 0;
  rusage usage{};
  wait4(process, &status, 0, &usage);
  return {WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status),
          content_of(folder / "stdout"), content_of(folder / "stderr"),
          1024 * static_cast<double>(usage.ru_maxrss)};
}

}  // namespace mzles
