// Whether a GPU can be used. Where it cannot, a RunError gives the reason and the remedy.
#pragma once

#include <string>

#include "kernels/core/storage.hpp"

namespace mzles::cuda {

/// One or more.
int count_gpus();

std::string name_of_gpu(int device);

/// Bytes that no other GPU has, whatever number a process knows it by.
std::string identity_of_gpu(int device);

/// Runs a kernel on it and checks the result. Only this shows that the build has code for the card,
/// that the driver takes that code, and that no other process holds the card.
void try_gpu(int device);

GpuMemory memory_of_gpu(int device);

}  // namespace mzles::cuda
