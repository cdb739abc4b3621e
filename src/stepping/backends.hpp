// The choice of a back end, made when the program starts.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "mzles/case.hpp"
#include "mzles/hardware.hpp"
#include "src/stepping/engine.hpp"

namespace mzles {

struct Gpu {
  std::string name;
  int capability = 0;  // 75 for compute capability 7.5
};

struct GpuSearch {
  std::vector<Gpu> found;  // by device number
  std::string problem;     // why there are none
};

/// These come from the .cu files or, in a build without nvcc, from no_cuda.cpp.
GpuSearch find_gpus();
bool is_cuda_built();
std::unique_ptr<Engine> make_cuda_engine(const EngineSpec& spec, int device);
std::unique_ptr<Engine> make_cuda_channel(const EngineSpec& spec, int device);

int simd_bits();
std::unique_ptr<Engine> make_cpu_engine(const EngineSpec& spec, int threads);
std::unique_ptr<Engine> make_cpu_channel(const EngineSpec& spec, int threads);

/// Plans a batch of cases that share the grid, closure, scheme and precision of `spec`.
std::unique_ptr<Engine> make_engine(const Case& spec, Index members, const Placement& placement);

}  // namespace mzles
