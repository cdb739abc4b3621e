#pragma once

#include <stdexcept>

namespace mzles {

/// A bad case, file or option, or a case too large for the memory. The program exits with 2.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A run that started and could not finish. The program exits with 1.
class RunError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace mzles
