#pragma once

#include <chrono>
#include <optional>

#include "mzles/run.hpp"

namespace mzles::cli {

/// On standard error: one line that a terminal redraws, or a line each tenth of the way in a log.
class ProgressBar {
 public:
  ProgressBar(double start, double end);
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar();

  void show(const Progress& progress);

 private:
  using Time = std::chrono::steady_clock::time_point;

  double start_;
  double end_;
  bool is_terminal_;
  std::optional<double> first_fraction_;
  Time started_;
  Time drawn_;
  int tenths_ = -1;
};

}  // namespace mzles::cli
