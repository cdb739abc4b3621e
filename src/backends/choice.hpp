// The choice of a back end, made when the program starts.
#pragma once

#include "kernels/core/storage.hpp"
#include "mzles/hardware.hpp"
#include "src/backends/module.hpp"

namespace mzles {

/// choose_backend() for work on so many modes at a time. Unless something of a GPU's was asked for,
/// it keeps tiny work on the CPU. Unless a GPU is named, it tries them from number `turn` on, and
/// so the processes of a machine spread over them.
Placement choose_backend_for(Index modes, const Hardware& wanted, int turn = 0);

/// Nothing on the CPU.
std::optional<GpuMemory> gpu_memory(const Placement& placement);

const Module& module_for(const Placement& placement);

DeviceChoice choice_in_module(const Placement& placement);

}  // namespace mzles
