#pragma once

namespace mzles {

/// speed^speed time^time
struct Dimension {
  int speed = 0;
  int time = 0;
};

}  // namespace mzles
