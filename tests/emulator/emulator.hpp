// An emulated GPU for the tests: what a test can set and count.
// docs/gpu.md says what it catches and what it cannot.
#pragma once

#include <cuda_runtime.h>

#include <cstddef>
#include <set>
#include <string>
#include <vector>

namespace emulator {

inline constexpr std::size_t sector_bytes = 32;

/// A whole program takes these from MZLES_EMULATED_GPUS and the like, but for the last.
struct Settings {
  int gpus = 1;       // with none, there is no driver either
  int busy_gpus = 0;  // the first ones, which another process holds
  int driver = CUDART_VERSION;
  int capability = 75;
  int launch_error = 0;        // what every launch gives
  bool loses_kernels = false;  // a planted fault: they are counted, and do nothing
  std::size_t memory = 8'000'000'000;
  std::size_t taken_unseen =
      0;                    // by another process, between asking for the memory and allocating it
  bool is_unified = false;  // the page cache then makes all memory seem used
  double fft_error = 0;     // a planted fault: the relative error of every cuFFT call
  bool mixes_all_signals = false;  // a planted fault: cuFFT treats complex ones like real ones
  unsigned shuffle = 0;            // seeds the order of blocks and threads; 0 keeps them in order
  unsigned lost_barrier = 0;       // a planted fault: this one of each block, from 1, does nothing
  std::size_t shared_memory = 166'912;  // the most that a block may ask for, as on an A100
  /// To count the kernels' accesses, which is slow, give the bytes of a complex number. A GPU moves
  /// its two parts as one.
  std::size_t trace = 0;
};

/// What one kernel asked for. The accesses are those to device memory, and need a trace.
struct Launch {
  unsigned blocks = 0;
  unsigned threads = 0;
  std::size_t shared_bytes = 0;
  long accesses = 0;
  long most_of_a_thread = 0;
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
  long blocks = 0;
  long transforms = 0;
  double traffic = 0;  // bytes
  // These need a trace
  std::vector<Launch> launches;
  double sectors = 0;          // that the warps' accesses to device memory reach
  double used_bytes = 0;       // of those sectors
  double shared_accesses = 0;  // of up to 128 bytes, by neighbouring threads
  double shared_passes = 0;    // that the banks need for them

  double sector_share() const { return used_bytes / (sectors * sector_bytes); }
  double passes_an_access() const { return shared_passes / shared_accesses; }
};

Settings& settings();
Counts& counts();

void finish_all_streams();

/// Device memory can be touched only while one of these lives.
struct DeviceAccess {
  DeviceAccess();
  DeviceAccess(const DeviceAccess&) = delete;
  DeviceAccess& operator=(const DeviceAccess&) = delete;
  ~DeviceAccess();
};

}  // namespace emulator
