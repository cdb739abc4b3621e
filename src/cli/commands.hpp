// The program's commands. Each adds its options to the parser and gives what carries it out.
#pragma once

#include <CLI/App.hpp>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "mzles/case.hpp"
#include "mzles/hardware.hpp"
#include "src/cli/ending.hpp"

namespace mzles::cli {

/// The options that all commands share.
struct Common {
  std::vector<std::string> files;
  std::optional<std::string> out;
  std::vector<std::string> overrides;
  std::optional<std::string> precision;
  Hardware hardware;
  bool quiet = false;

  /// With --precision as the last of them.
  std::vector<std::string> all_overrides() const {
    std::vector<std::string> all = overrides;
    if (precision) {
      all.push_back("compute.precision=" + *precision);
    }
    return all;
  }

  Case load() const { return load_case(files.at(0), all_overrides()); }

  std::filesystem::path folder(const std::string& ending) const {
    const std::filesystem::path first = (std::filesystem::path(files.at(0)) / "").parent_path();
    return out.value_or("runs/" + first.stem().string() + ending);
  }
};

using Action = std::function<int(const Common&)>;

Action define_run(CLI::App& command);
Action define_sweep(CLI::App& command);
Action define_kernel(CLI::App& command);
Action define_apriori(CLI::App& command);
Action define_check(CLI::App& command);
Action define_bench(CLI::App& command);
Action define_selftest(CLI::App& command);

}  // namespace mzles::cli
