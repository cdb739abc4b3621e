// What the parts of the emulated GPU share.
#pragma once

#include <functional>

#include "tests/emulator/emulator.hpp"

namespace emulator {

inline constexpr unsigned warp_size = 32;

/// Puts work on a stream, or into the graph that the stream is capturing.
cudaError_t enqueue(cudaStream_t stream, std::function<void()> work);
bool is_capturing();

/// Leaves it for cudaGetLastError(), and gives it.
cudaError_t fail(cudaError_t status);

/// A fault in queued work, which the next wait reports.
void raise_fault(const std::string& message);

bool is_device_memory(const void* first, std::size_t bytes);
bool is_pinned_memory(const void* first, std::size_t bytes);

/// The one that holds these bytes, or nothing.
Span allocation_of(const void* first, std::size_t bytes);
void forget_allocations();

/// A kernel's traffic is each sector that it reads, and each that it writes, once.
void count_traffic(const void* first, std::size_t bytes, bool writes);

/// What the running thread may touch besides device memory; no stack while host code runs.
struct ThreadMemory {
  Span stack;
  Span arguments;
  Span shared;
  long launch = 0;
  unsigned span = 0;  // counts the stretches between barriers, of all blocks so far
  bool traces = false;
};
inline ThreadMemory thread_memory;

/// Which thread is running.
struct Position {
  unsigned block = 0;
  unsigned threads = 0;  // of the block
  unsigned thread = 0;
};
inline Position position;

/// Another thread of the library may meanwhile call a watched copy of a template.
inline thread_local bool launches_kernels = false;

/// Gives a new block its shared memory.
void begin_block(std::size_t shared_bytes);

struct Access {
  const void* instruction;
  std::uintptr_t address;
  unsigned bytes;
  bool writes;
  bool is_shared;
};

/// Takes an access of the running thread.
void trace(const Access& access);

/// The running thread waits or has ended. Gives how often it has just accessed device memory.
long end_traced_turn();

/// All threads wait or have ended.
void end_traced_span();

}  // namespace emulator
