// The part of the CUDA runtime that mzles calls, for the host compiler.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <tuple>
#include <type_traits>
#include <utility>

// NOLINTBEGIN(bugprone-reserved-identifier, readability-identifier-naming, performance-enum-size)
#define CUDART_VERSION 13000  // NOLINT(modernize-macro-to-enum)
#define __global__
#define __device__
#define __shared__  // there is only the dynamic kind, which accesses.cpp defines
#define __launch_bounds__(threads, blocks)

struct dim3 {
  unsigned x;
  unsigned y;
  unsigned z;

  constexpr dim3(unsigned first = 1, unsigned second = 1, unsigned third = 1) noexcept
      : x(first), y(second), z(third) {}
};

// These never change in a thread. As variables, each use of them would be a watched access.
namespace emulator {
[[gnu::const]] unsigned running_block();
[[gnu::const]] unsigned threads_of_block();
[[gnu::const]] unsigned running_thread();

template <unsigned (*Read)()>
struct BuiltIn {
  struct {
    operator unsigned() const { return Read(); }
  } x;
};
}  // namespace emulator

inline constexpr emulator::BuiltIn<emulator::running_block> blockIdx{};
inline constexpr emulator::BuiltIn<emulator::threads_of_block> blockDim{};
inline constexpr emulator::BuiltIn<emulator::running_thread> threadIdx{};
void __syncthreads();

// Blocks run one after another, and there is no cache.
inline void __threadfence() {}
inline double __ldcg(const double* address) {
  return *address;
}
inline unsigned atomicInc(unsigned* counter, unsigned last) {
  return std::exchange(*counter, *counter >= last ? 0 : *counter + 1);
}

enum cudaError_t {
  cudaSuccess = 0,
  cudaErrorInvalidValue = 1,
  cudaErrorMemoryAllocation = 2,
  cudaErrorInvalidConfiguration = 9,
  cudaErrorInsufficientDriver = 35,
  cudaErrorDevicesUnavailable = 46,
  cudaErrorNoDevice = 100,
  cudaErrorInvalidDevice = 101,
  cudaErrorNoKernelImageForDevice = 209,
  cudaErrorUnsupportedPtxVersion = 222,
  cudaErrorInvalidResourceHandle = 400,
  cudaErrorLaunchFailure = 719,
  cudaErrorStreamCaptureUnsupported = 900,
};
enum cudaMemcpyKind {
  cudaMemcpyHostToDevice = 1,
  cudaMemcpyDeviceToHost = 2,
  cudaMemcpyDeviceToDevice = 3
};
enum cudaStreamCaptureMode { cudaStreamCaptureModeThreadLocal = 1 };
enum cudaFuncAttribute { cudaFuncAttributeMaxDynamicSharedMemorySize = 8 };
enum cudaDeviceAttr { cudaDevAttrIntegrated = 18, cudaDevAttrMaxSharedMemoryPerBlockOptin = 97 };
inline constexpr unsigned cudaStreamNonBlocking = 1;
inline constexpr unsigned cudaEventDisableTiming = 2;

using cudaStream_t = struct EmulatedStream*;
using cudaEvent_t = struct EmulatedEvent*;
using cudaGraph_t = struct EmulatedGraph*;
using cudaGraphExec_t = struct EmulatedGraph*;

struct cudaUUID_t {
  char bytes[16];  // NOLINT(modernize-avoid-c-arrays)
};

struct cudaDeviceProp {
  const char* name;
  int major;
  int minor;
  cudaUUID_t uuid;
};

struct cudaLaunchConfig_t {
  dim3 gridDim;
  dim3 blockDim;
  std::size_t dynamicSmemBytes;
  cudaStream_t stream;
};
// NOLINTEND(bugprone-reserved-identifier, readability-identifier-naming, performance-enum-size)

// NOLINTBEGIN(readability-identifier-naming)
const char* cudaGetErrorString(cudaError_t status);
cudaError_t cudaGetLastError();
cudaError_t cudaDriverGetVersion(int* version);
cudaError_t cudaGetDeviceCount(int* count);
cudaError_t cudaGetDeviceProperties(cudaDeviceProp* properties, int device);
cudaError_t cudaDeviceGetAttribute(int* value, cudaDeviceAttr attribute, int device);
cudaError_t cudaSetDevice(int device);

cudaError_t cudaMemGetInfo(std::size_t* free, std::size_t* total);
cudaError_t cudaMalloc(void** address, std::size_t bytes);
cudaError_t cudaFree(void* address);
cudaError_t cudaMallocHost(void** address, std::size_t bytes);
cudaError_t cudaFreeHost(void* address);
cudaError_t cudaMemcpyAsync(void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind,
                            cudaStream_t stream);

cudaError_t cudaStreamCreateWithFlags(cudaStream_t* stream, unsigned flags);
cudaError_t cudaStreamSynchronize(cudaStream_t stream);
cudaError_t cudaStreamDestroy(cudaStream_t stream);
cudaError_t cudaEventCreateWithFlags(cudaEvent_t* event, unsigned flags);
cudaError_t cudaEventRecord(cudaEvent_t event, cudaStream_t stream);
cudaError_t cudaEventSynchronize(cudaEvent_t event);
cudaError_t cudaEventDestroy(cudaEvent_t event);

cudaError_t cudaStreamBeginCapture(cudaStream_t stream, cudaStreamCaptureMode mode);
cudaError_t cudaStreamEndCapture(cudaStream_t stream, cudaGraph_t* graph);
cudaError_t cudaGraphInstantiate(cudaGraphExec_t* runnable, cudaGraph_t graph, std::uint64_t flags);
cudaError_t cudaGraphLaunch(cudaGraphExec_t graph, cudaStream_t stream);
cudaError_t cudaGraphDestroy(cudaGraph_t graph);
cudaError_t cudaGraphExecDestroy(cudaGraphExec_t graph);

namespace emulator {

struct Span {
  const void* first = nullptr;
  std::size_t bytes = 0;

  bool holds(const void* start, std::size_t size) const {
    const auto offset =
        reinterpret_cast<std::uintptr_t>(start) - reinterpret_cast<std::uintptr_t>(first);
    return offset <= bytes && size <= bytes - offset;
  }
};

/// Every thread of a block must come here. One that waits goes on when all have come. Gives the
/// number of this meeting.
unsigned meet_in_warp(bool waits);

cudaError_t allow_shared_memory(const void* kernel, std::size_t bytes);

/// Each thread calls `thread` with a copy of `call`, which holds the function and its arguments.
cudaError_t launch(const cudaLaunchConfig_t& config, const void* function,
                   void (*thread)(const void*), const Span& call);

}  // namespace emulator

template <class Kernel>
cudaError_t cudaFuncSetAttribute(Kernel* kernel, cudaFuncAttribute /*attribute*/, int bytes) {
  return emulator::allow_shared_memory(reinterpret_cast<const void*>(kernel), bytes);
}

template <class... Parameters, class... Arguments>
cudaError_t cudaLaunchKernelEx(const cudaLaunchConfig_t* config, void (*kernel)(Parameters...),
                               const Arguments&... arguments) {
  static_assert((std::is_trivially_copyable_v<Parameters> && ...), "arguments are copied as bytes");
  const auto bind = [](auto function, Parameters... values) {
    return [=] { function(values...); };
  };
  const auto call = bind(kernel, arguments...);
  const auto thread = [](const void* frozen) { (*static_cast<decltype(&call)>(frozen))(); };
  return emulator::launch(*config, reinterpret_cast<const void*>(kernel), thread,
                          {&call, sizeof(call)});
}
// NOLINTEND(readability-identifier-naming)
