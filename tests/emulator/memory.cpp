// Device memory: NaN at first, fenced by guard pages, and out of the host's reach.
//
// Kernels are compiled to call __asan_load* and __asan_store* at every access. Here these check
// the address to the byte, and count the traffic.
#include <sys/mman.h>
#include <thrust/fill.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <stdexcept>
#include <utility>
#include <vector>

#include "tests/emulator/emulator.hpp"

// The bounds of the program's own image, which holds shared memory and constants.
// NOLINTNEXTLINE(bugprone-reserved-identifier, readability-identifier-naming)
extern "C" const char __executable_start, _end;

namespace emulator {
namespace {

constexpr std::size_t alignment = 256;
constexpr std::size_t sector = 32;
const auto page = static_cast<std::size_t>(getpagesize());

struct Allocation {
  Span usable;
  char* pages;  // without the guards on either side
  std::size_t page_bytes;
  std::vector<int> last_launch;  // that read, and that wrote, each sector
};

struct Access {
  const void* instruction;
  std::uintptr_t address;
};

struct Memory {
  std::vector<Allocation> device;
  std::vector<Span> pinned;
  std::vector<Access> neighbour;  // the previous thread's accesses
  std::vector<Access> own;
};

Memory& memory() {
  static Memory instance;
  return instance;
}

std::size_t rounded_up(std::size_t bytes, std::size_t unit) {
  return (bytes + unit - 1) / unit * unit;
}

Allocation* allocation_at(const void* first, std::size_t bytes) {
  for (Allocation& allocation : memory().device) {
    if (allocation.usable.holds(first, bytes)) {
      return &allocation;
    }
  }
  return nullptr;
}

void protect_all(int protection) {
  for (const Allocation& allocation : memory().device) {
    mprotect(allocation.pages, allocation.page_bytes, protection);
  }
}

/// A kernel's traffic is each sector that it reads, and each that it writes, once.
void trace(Allocation& allocation, const Access& access, std::size_t bytes, bool writes) {
  allocation.last_launch.resize(2 * allocation.page_bytes / sector);
  const std::size_t offset = access.address - reinterpret_cast<std::uintptr_t>(allocation.pages);
  for (std::size_t at = offset / sector; at <= (offset + bytes - 1) / sector; ++at) {
    int& last = allocation.last_launch[2 * at + (writes ? 1 : 0)];
    counts().traffic += last == thread_memory.launch ? 0 : sector;
    last = static_cast<int>(thread_memory.launch);
  }
  std::vector<Access>& own = memory().own;
  const std::vector<Access>& neighbour = memory().neighbour;
  if (own.size() < neighbour.size() && neighbour[own.size()].instruction == access.instruction) {
    const auto [low, high] = std::minmax(access.address, neighbour[own.size()].address);
    counts().accesses += 1;
    counts().scattered += high - low > 2 * sizeof(double) ? 1 : 0;
  }
  own.push_back(access);
}

/// The allocation that was last found on each page, by a hash of the page's number.
std::array<Span, 4096> recent;

Span& recent_at(const void* address) {
  return recent[reinterpret_cast<std::uintptr_t>(address) / 4096 % recent.size()];
}

[[gnu::noinline]] void inspect_closely(const void* address, std::size_t bytes, bool writes,
                                       const void* instruction) {
  const Span image{&__executable_start, static_cast<std::size_t>(&_end - &__executable_start)};
  if (thread_memory.stack.bytes == 0 || image.holds(address, bytes)) {
    return;
  }
  const Span stack = std::exchange(thread_memory.stack, {});  // what follows is host code
  Allocation* allocation = allocation_at(address, bytes);
  if (allocation == nullptr) {
    static_cast<void>(
        std::fputs("a kernel touched memory outside every device allocation\n", stderr));
    std::abort();
  }
  recent_at(address) = allocation->usable;
  if (thread_memory.traces) {
    trace(*allocation, {instruction, reinterpret_cast<std::uintptr_t>(address)}, bytes, writes);
  }
  thread_memory.stack = stack;
}

[[gnu::always_inline]] inline void inspect(const void* address, std::size_t bytes, bool writes,
                                           const void* instruction) {
  if (!thread_memory.stack.holds(address, bytes) &&
      !thread_memory.arguments.holds(address, bytes) &&
      (thread_memory.traces || !recent_at(address).holds(address, bytes))) {
    inspect_closely(address, bytes, writes, instruction);
  }
}

}  // namespace

DeviceAccess::DeviceAccess() {
  protect_all(PROT_READ | PROT_WRITE);
}

DeviceAccess::~DeviceAccess() {
  protect_all(PROT_NONE);
}

bool is_device_memory(const void* first, std::size_t bytes) {
  return allocation_at(first, bytes) != nullptr;
}

bool is_pinned_memory(const void* first, std::size_t bytes) {
  return std::ranges::any_of(memory().pinned, [&](Span span) { return span.holds(first, bytes); });
}

void begin_traced_thread(bool follows_neighbour) {
  std::swap(memory().own, memory().neighbour);
  memory().own.clear();
  if (!follows_neighbour) {
    memory().neighbour.clear();
  }
}

}  // namespace emulator

using namespace emulator;

// NOLINTBEGIN(bugprone-reserved-identifier, bugprone-macro-parentheses,
// readability-identifier-naming)
#define ACCESS_HOOKS(size, parameter, bytes)                                \
  extern "C" void __asan_load##size##_noabort(const void* at, parameter) {  \
    inspect(at, bytes, false, __builtin_return_address(0));                 \
  }                                                                         \
  extern "C" void __asan_store##size##_noabort(const void* at, parameter) { \
    inspect(at, bytes, true, __builtin_return_address(0));                  \
  }
ACCESS_HOOKS(1, ..., 1)
ACCESS_HOOKS(2, ..., 2)
ACCESS_HOOKS(4, ..., 4)
ACCESS_HOOKS(8, ..., 8)
ACCESS_HOOKS(16, ..., 16)
ACCESS_HOOKS(N, std::size_t count, count)
extern "C" void __asan_handle_no_return() {}
extern "C" void __asan_before_dynamic_init(const char* /*module*/) {}
extern "C" void __asan_after_dynamic_init() {}
// NOLINTEND(bugprone-reserved-identifier, bugprone-macro-parentheses,
// readability-identifier-naming)

cudaError_t cudaMemGetInfo(std::size_t* free, std::size_t* total) {
  *free = *total = settings().memory;
  for (const Allocation& allocation : memory().device) {
    *free -= std::min(*free, allocation.usable.bytes);
  }
  return cudaSuccess;
}

cudaError_t cudaMalloc(void** address, std::size_t bytes) {
  std::size_t free = 0;
  std::size_t total = 0;
  cudaMemGetInfo(&free, &total);
  if (is_capturing() || bytes > free) {
    return is_capturing() ? cudaErrorStreamCaptureUnsupported : cudaErrorMemoryAllocation;
  }
  const std::size_t size = rounded_up(bytes, page);
  void* base = mmap(nullptr, size + 2 * page, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  char* pages = static_cast<char*>(base) + page;
  if (base == MAP_FAILED || mprotect(pages, size, PROT_WRITE) != 0) {
    return cudaErrorMemoryAllocation;
  }
  std::memset(pages, 0xff, size);  // NaN in either precision
  mprotect(pages, size, PROT_NONE);
  *address = pages + size - rounded_up(bytes, alignment);
  memory().device.push_back({{*address, bytes}, pages, size, {}});
  ++counts().allocations;
  return cudaSuccess;
}

cudaError_t cudaFree(void* address) {
  finish_all_streams();
  recent.fill({});
  const auto freed = std::erase_if(memory().device, [&](const Allocation& allocation) {
    return allocation.usable.first == address &&
           munmap(allocation.pages - page, allocation.page_bytes + 2 * page) == 0;
  });
  return freed == 1 ? cudaSuccess : cudaErrorInvalidValue;
}

cudaError_t cudaMallocHost(void** address, std::size_t bytes) {
  if (is_capturing()) {
    return cudaErrorStreamCaptureUnsupported;
  }
  *address = std::memset(operator new(bytes), 0xff, bytes);
  memory().pinned.push_back({*address, bytes});
  ++counts().allocations;
  return cudaSuccess;
}

cudaError_t cudaFreeHost(void* address) {
  finish_all_streams();
  std::erase_if(memory().pinned, [&](Span span) { return span.first == address; });
  operator delete(address);
  return cudaSuccess;
}

/// Stricter than CUDA, which takes pageable memory too but then makes the host wait.
cudaError_t cudaMemcpyAsync(void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind,
                            cudaStream_t stream) {
  const bool to_host = kind == cudaMemcpyDeviceToHost;
  if (!is_device_memory(to_host ? from : to, bytes) ||
      !is_pinned_memory(to_host ? to : from, bytes)) {
    return cudaErrorInvalidValue;
  }
  counts().copies_to_host += to_host ? 1 : 0;
  return enqueue(stream, [=] { std::memcpy(to, from, bytes); });
}

void thrust::fill_n(cuda::Policy policy, unsigned char* first, std::size_t count,
                    unsigned char value) {
  if (!is_device_memory(first, count) ||
      enqueue(policy.stream, [=] { std::memset(first, value, count); }) != cudaSuccess) {
    throw std::runtime_error("thrust::fill_n was given a bad range or stream");
  }
}
