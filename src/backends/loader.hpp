// Finds and loads the modules, which are in mzles-modules/ beside the library. Each is loaded at
// its first use, and stays.
#pragma once

#include "src/backends/module.hpp"

namespace mzles {

/// Of this build, such as "cpu-avx2" and "cuda".
std::vector<std::string> built_modules();

/// The widest that works here, or the one that MZLES_CPU_MODULE names. Throws an InputError if
/// there is none.
const CpuModule& cpu_module();

/// Which one that is, and why.
std::string cpu_module_choice();

/// Throws an InputError that says why it cannot be loaded.
const GpuModule& cuda_module();

/// For a program that has a CUDA back end linked in, such as the emulated one.
void replace_cuda_module(const GpuModule& module);

}  // namespace mzles
