// How a command ends.
#pragma once

#include <functional>
#include <string>

namespace mzles::cli {

namespace exit_status {
inline constexpr int done = 0;
inline constexpr int failed = 1;
inline constexpr int bad_input = 2;
inline constexpr int stopped = 3;
}  // namespace exit_status

struct Ending {
  int status = exit_status::done;
  std::string problem = {};  // each fault has a line
};

/// The work's own status, or that for what it throws.
Ending ending_of(const std::function<int()>& work);

/// Logs any problem, and gives the status.
int report(const Ending& ending);

}  // namespace mzles::cli
