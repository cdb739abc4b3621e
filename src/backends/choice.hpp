// The choice of a back end, made when the program starts.
#pragma once

#include "kernels/core/storage.hpp"
#include "mzles/hardware.hpp"
#include "src/backends/module.hpp"

namespace mzles {

/// choose_backend() for one of several processes on a machine. Unless a GPU is named, it tries them
/// in turn from number `turn` on, and so the processes spread over them.
Placement choose_backend_in_turn(const Hardware& wanted, int turn);

/// Nothing on the CPU.
std::optional<GpuMemory> gpu_memory(const Placement& placement);

const Module& module_for(const Placement& placement);

DeviceChoice choice_in_module(const Placement& placement);

}  // namespace mzles
