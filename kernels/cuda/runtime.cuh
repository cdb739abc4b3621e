// Checked calls and owned handles for the CUDA runtime and cuFFT.
#pragma once

#include <cuda_runtime.h>
#include <cufft.h>

#include <memory>
#include <type_traits>

#include "kernels/core/storage.hpp"
#include "mzles/error.hpp"

namespace mzles::cuda {

/// These throw unless the call has succeeded.
void check(cudaError_t status, const char* doing);
void check(cufftResult status, const char* doing);

/// A destructor cannot throw, and a release fails only after an error that was reported already.
template <auto Release>
struct Releaser {
  template <class Handle>
  void operator()(Handle handle) const {
    static_cast<void>(Release(handle));
  }
};

template <class Handle, auto Release>
using Owned = std::unique_ptr<std::remove_pointer_t<Handle>, Releaser<Release>>;

using Stream = Owned<cudaStream_t, cudaStreamDestroy>;
using Event = Owned<cudaEvent_t, cudaEventDestroy>;
using Recording = Owned<cudaGraph_t, cudaGraphDestroy>;
using Graph = Owned<cudaGraphExec_t, cudaGraphExecDestroy>;
using PinnedMemory = Owned<void*, cudaFreeHost>;

inline PinnedMemory pinned_memory(std::size_t bytes) {
  void* memory = nullptr;
  check(cudaMallocHost(&memory, bytes), "allocate pinned host memory");
  return PinnedMemory(memory);
}

/// Records what calls() puts on the stream, without running it.
template <class Calls>
Graph record(cudaStream_t stream, const Calls& calls) {
  check(cudaStreamBeginCapture(stream, cudaStreamCaptureModeThreadLocal), "start a graph");
  cudaGraph_t captured = nullptr;
  try {
    calls();
  } catch (...) {
    static_cast<void>(
        cudaStreamEndCapture(stream, &captured));  // the first error is the one to tell
    const Recording abandoned(captured);
    throw;
  }
  check(cudaStreamEndCapture(stream, &captured), "finish a graph");
  const Recording recording(captured);
  cudaGraphExec_t graph = nullptr;
  check(cudaGraphInstantiate(&graph, captured, 0), "instantiate a graph");
  return Graph(graph);
}

}  // namespace mzles::cuda
