// What a back end's module gives the library, which loads it at run time.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace mzles {

class ComparisonEngine;
class Engine;
class OrthogonalEngine;
class Spectrum;
struct ComparisonSpec;
struct DeviceChoice;
struct EngineSpec;
struct Geometry;
struct GpuMemory;
struct OrthogonalSpec;

struct Module {
  std::string_view built_for;  // the version of mzles; it stays first in every version
  std::unique_ptr<Engine> (*engine)(const EngineSpec&, const DeviceChoice& choice);
  std::unique_ptr<OrthogonalEngine> (*orthogonal_engine)(const OrthogonalSpec&,
                                                         const DeviceChoice& choice);
  std::unique_ptr<ComparisonEngine> (*comparison_engine)(const ComparisonSpec&,
                                                         const DeviceChoice& choice);
};

struct CpuModule : Module {
  int simd_bits;
  int (*default_threads)();
  /// Starts are made on the CPU for every back end.
  void (*project_between_walls)(Spectrum& velocity, const Geometry& geometry);
};

/// kernels/cuda/gpus.cuh describes the first five.
struct GpuModule : Module {
  int (*count_gpus)();
  std::string (*name_of_gpu)(int device);
  std::string (*identity_of_gpu)(int device);
  void (*try_gpu)(int device);
  GpuMemory (*memory_of_gpu)(int device);
  /// Repeats cuFFT's real-to-complex transform of these points so many times.
  std::function<void(std::int64_t)> (*yardstick)(const std::vector<std::int64_t>& points,
                                                 int device);
  /// Repeats a copy of so many bytes within the GPU.
  std::function<void(std::int64_t)> (*copier)(std::int64_t bytes, int device);
};

/// A module's one entry point.
extern "C" const Module* mzles_module();

}  // namespace mzles
