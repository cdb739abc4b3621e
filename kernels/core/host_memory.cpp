// The free memory of the host. A scheduler limits a job through its control group, or one above it.
#include <unistd.h>

#include <fstream>
#include <limits>
#include <optional>
#include <sstream>

#include "kernels/core/storage.hpp"

namespace mzles {
namespace {

constexpr std::size_t no_limit = std::numeric_limits<std::size_t>::max();

/// The number after this word at the start of a line, or the file's first if there is no word.
std::optional<std::size_t> figure_in(const std::string& file, std::string_view word = {}) {
  std::ifstream lines(file);
  for (std::string line; std::getline(lines, line);) {
    std::size_t figure = 0;
    if (line.starts_with(word) && std::istringstream(line.substr(word.size())) >> figure) {
      return figure;
    }
  }
  return std::nullopt;
}

/// The files of a version of control groups.
struct GroupFiles {
  const char* limit;
  const char* usage;
  std::string cache_prefix;
};

/// The system drops cached files before it kills a process.
std::size_t free_in_group(const std::string& folder, const GroupFiles& files) {
  const auto limit = figure_in(folder + files.limit);
  if (!limit) {
    return no_limit;
  }
  std::size_t used = figure_in(folder + files.usage).value_or(0);
  for (const char* kind : {"active_file ", "inactive_file "}) {
    used -=
        std::min(used, figure_in(folder + "/memory.stat", files.cache_prefix + kind).value_or(0));
  }
  return *limit - std::min(*limit, used);
}

bool lists_memory(const std::string& names) {
  return (',' + names + ',').find(",memory,") != std::string::npos;
}

/// The folder in which the hierarchy is mounted, and the group that this folder stands for.
std::pair<std::string, std::string> mount_of(const std::string& root, bool is_unified) {
  std::ifstream mounts(root + "/proc/self/mountinfo");
  for (std::string line; std::getline(mounts, line);) {
    std::string skipped;
    std::string group;
    std::string folder;
    std::string type;
    std::string options;
    std::istringstream(line) >> skipped >> skipped >> skipped >> group >> folder;
    std::istringstream(line.substr(line.find(" - ") + 2)) >> type >> skipped >> options;
    if (is_unified ? type == "cgroup2" : type == "cgroup" && lists_memory(options)) {
      return {folder, group};
    }
  }
  return {is_unified ? "/sys/fs/cgroup" : "/sys/fs/cgroup/memory", "/"};
}

/// The least that the group and those above it have left.
std::size_t free_in_groups(const std::string& root, std::string group, bool is_unified) {
  const GroupFiles files =
      is_unified ? GroupFiles{"/memory.max", "/memory.current", ""}
                 : GroupFiles{"/memory.limit_in_bytes", "/memory.usage_in_bytes", "total_"};
  const auto [folder, mounted] = mount_of(root, is_unified);
  if (mounted != "/" && group.starts_with(mounted)) {
    group.erase(0, mounted.size());
  }
  const std::string top = root + folder;
  std::size_t free = free_in_group(top, files);
  for (; group.starts_with('/'); group.erase(group.rfind('/'))) {
    free = std::min(free, free_in_group(top + group, files));
  }
  return free;
}

}  // namespace

std::size_t free_host_memory(const std::string& root) {
  const auto kibibytes = figure_in(root + "/proc/meminfo", "MemAvailable:");
  std::size_t free =
      kibibytes ? *kibibytes * 1024
                : static_cast<std::size_t>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE));
  // Each line is NUMBER:CONTROLLERS:GROUP, with no controllers in version 2.
  std::ifstream groups(root + "/proc/self/cgroup");
  std::string number;
  std::string controllers;
  std::string group;
  while (std::getline(groups, number, ':') && std::getline(groups, controllers, ':') &&
         std::getline(groups, group)) {
    if (controllers.empty() || lists_memory(controllers)) {
      free = std::min(free, free_in_groups(root, group, controllers.empty()));
    }
  }
  return free;
}

}  // namespace mzles
