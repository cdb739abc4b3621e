// A whole run with its folder of results, as `mzles run` does it.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>

#include "mzles/case.hpp"
#include "mzles/hardware.hpp"

namespace mzles {

/// What to do if the folder is in use. With no checkpoint yet, `resume` starts from the beginning.
enum class IfUsed : std::uint8_t { refuse, resume, overwrite };

struct Progress {
  std::int64_t step = 0;
  double time = 0;
  double energy = 0;    // at the last output
  double fraction = 0;  // of the work that is done
};

struct RunOptions {
  std::filesystem::path folder;
  IfUsed if_used = IfUsed::refuse;
  Hardware hardware = {};
  /// Called between steps. If it gives false, the run writes a checkpoint and stops.
  std::function<bool(const Progress&)> keep_going = nullptr;
};

struct RunResult {
  bool finished = false;
  Progress progress;
  std::int64_t steps_taken = 0;  // by this call
  double seconds = 0;
};

/// Throws an InputError before it touches the folder, and a RunError if the run fails.
RunResult run(const Case& spec, const RunOptions& options);

}  // namespace mzles
