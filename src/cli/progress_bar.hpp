#pragma once

#include <chrono>
#include <optional>

#include "mzles/run.hpp"

namespace mzles::cli {

/// On standard error: a bar that a terminal redraws, or a plain line each tenth of the way in a
/// log.
class ProgressBar {
 public:
  ProgressBar();
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar();

  void show(const Progress& progress);

 private:
  using Time = std::chrono::steady_clock::time_point;

  bool is_terminal_;
  std::optional<double> first_fraction_;
  Time started_;
  Time drawn_;
  int tenths_ = -1;
};

}  // namespace mzles::cli
