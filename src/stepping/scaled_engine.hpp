// An engine that works in units of its own, and shows the host only the case's.
#pragma once

#include <functional>
#include <memory>

#include "src/stepping/engine.hpp"

namespace mzles {

using EngineMaker = std::function<std::unique_ptr<Engine>(const EngineSpec&)>;

/// Each member's unit of speed follows from Engine::expect_speed().
std::unique_ptr<Engine> in_own_units(EngineSpec spec, const EngineMaker& make);

}  // namespace mzles
