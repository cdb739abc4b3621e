// An emulated GPU for the tests: what a test can set and count, and what its parts share.
// docs/gpu.md says what it catches and what it cannot.
#pragma once

#include <cuda_runtime.h>

#include <cstddef>
#include <functional>
#include <set>
#include <string>

namespace emulator {

/// A whole program takes these from MZLES_EMULATED_GPUS and the like, but for the last.
struct Settings {
  int gpus = 1;       // with none, there is no driver either
  int busy_gpus = 0;  // the first ones, which another process holds
  int driver = CUDART_VERSION;
  int capability = 75;
  int launch_error = 0;        // what every launch gives
  bool loses_kernels = false;  // a planted fault: they report success and do nothing
  std::size_t memory = 8'000'000'000;
  double fft_error = 0;  // a planted fault: the relative error of every transform
  unsigned shuffle = 0;  // seeds the order of blocks and threads; 0 keeps them in order
  bool trace = false;    // count the kernels' traffic, which is slow
};

struct Counts {
  // Calls by the host
  long graph_launches = 0;
  long plain_launches = 0;  // of kernels and transforms
  long waits = 0;
  long copies_to_host = 0;
  long allocations = 0;
  long plans = 0;  // of cuFFT
  std::set<std::string> ranges;
  // Work that the device has done
  long kernels = 0;
  long transforms = 0;
  double traffic = 0;    // bytes
  double accesses = 0;   // that the previous thread of the warp made too
  double scattered = 0;  // of those, the ones more than one complex double away from it
};

Settings& settings();
Counts& counts();

/// Puts work on a stream, or into the graph that the stream is capturing.
cudaError_t enqueue(cudaStream_t stream, std::function<void()> work);
void finish_all_streams();
bool is_capturing();

/// A fault in queued work, which the next wait reports.
void raise_fault(const std::string& message);

/// Device memory can be touched only while one of these lives.
struct DeviceAccess {
  DeviceAccess();
  DeviceAccess(const DeviceAccess&) = delete;
  DeviceAccess& operator=(const DeviceAccess&) = delete;
  ~DeviceAccess();
};

bool is_device_memory(const void* first, std::size_t bytes);
bool is_pinned_memory(const void* first, std::size_t bytes);

/// What the running thread may touch besides device memory; no stack while host code runs.
struct ThreadMemory {
  Span stack;
  Span arguments;
  long launch = 0;
  bool traces = false;
};
inline ThreadMemory thread_memory;

void begin_traced_thread(bool follows_neighbour);

}  // namespace emulator
