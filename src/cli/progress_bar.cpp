#include "src/cli/progress_bar.hpp"

#include <spdlog/fmt/fmt.h>
#include <unistd.h>

#include <algorithm>
#include <iostream>
#include <string>

namespace mzles::cli {
namespace {

std::string clock_face(double seconds) {
  const auto whole = static_cast<long>(std::min(seconds, 1e9));
  return fmt::format("{}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60);
}

}  // namespace

ProgressBar::ProgressBar() : is_terminal_(isatty(STDERR_FILENO) != 0) {}

ProgressBar::~ProgressBar() {
  if (is_terminal_ && first_fraction_) {
    std::cerr << '\n';
  }
}

void ProgressBar::show(const Progress& progress) {
  const Time now = std::chrono::steady_clock::now();
  const double fraction = std::clamp(progress.fraction, 0.0, 1.0);
  if (!first_fraction_) {
    first_fraction_ = fraction;
    started_ = now;
  }
  const int tenths = static_cast<int>(10 * fraction + 1e-9);
  if (tenths == tenths_ && (!is_terminal_ || now - drawn_ < std::chrono::milliseconds(100))) {
    return;
  }
  tenths_ = tenths;
  drawn_ = now;

  constexpr std::size_t width = 24;
  const double elapsed = std::chrono::duration<double>(now - started_).count();
  const double gained = fraction - *first_fraction_;
  const std::string left =
      gained > 0 ? fmt::format("  {} left", clock_face(elapsed * (1 - fraction) / gained)) : "";
  const std::string bar =
      fmt::format("[{:<{}}] ", std::string(static_cast<std::size_t>(fraction * width), '#'), width);
  // Back at the start of the line, a warning overwrites the bar and does not trail it.
  std::cerr << fmt::format("{}{:3.0f}%  t = {:<8.4g} step {}{}{}",
                           is_terminal_ ? bar : "info: ", 100 * fraction, progress.time,
                           progress.step, left, is_terminal_ ? "\x1b[K\r" : "\n");
}

}  // namespace mzles::cli
