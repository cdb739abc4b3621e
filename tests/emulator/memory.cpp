// Device memory: NaN at first, fenced by guard pages, and out of the host's reach.
#include <sys/mman.h>
#include <thrust/fill.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <stdexcept>
#include <vector>

#include "tests/emulator/parts.hpp"

namespace emulator {
namespace {

constexpr std::size_t alignment = 256;
const auto page = static_cast<std::size_t>(getpagesize());

struct Allocation {
  Span usable;
  char* pages;  // without the guards on either side
  std::size_t page_bytes;
  std::vector<int> last_launch;  // that read, and that wrote, each sector
};

struct Memory {
  std::vector<Allocation> device;
  std::vector<Span> pinned;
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

std::size_t unallocated() {
  std::size_t free = settings().memory;
  for (const Allocation& allocation : memory().device) {
    free -= std::min(free, allocation.usable.bytes);
  }
  return free;
}

void protect_all(int protection) {
  for (const Allocation& allocation : memory().device) {
    mprotect(allocation.pages, allocation.page_bytes, protection);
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

Span allocation_of(const void* first, std::size_t bytes) {
  const Allocation* allocation = allocation_at(first, bytes);
  return allocation != nullptr ? allocation->usable : Span{};
}

void count_traffic(const void* first, std::size_t bytes, bool writes) {
  Allocation& allocation = *allocation_at(first, bytes);
  allocation.last_launch.resize(2 * allocation.page_bytes / sector_bytes);
  const auto offset = static_cast<std::size_t>(static_cast<const char*>(first) - allocation.pages);
  for (std::size_t at = offset / sector_bytes; at <= (offset + bytes - 1) / sector_bytes; ++at) {
    int& last = allocation.last_launch[2 * at + (writes ? 1 : 0)];
    counts().traffic += last == thread_memory.launch ? 0 : sector_bytes;
    last = static_cast<int>(thread_memory.launch);
  }
}

}  // namespace emulator

using namespace emulator;

cudaError_t cudaMemGetInfo(std::size_t* free, std::size_t* total) {
  *total = settings().memory;
  *free = settings().is_unified ? 0 : unallocated();
  return cudaSuccess;
}

cudaError_t cudaMalloc(void** address, std::size_t bytes) {
  if (is_capturing() || bytes + settings().taken_unseen > unallocated()) {
    return fail(is_capturing() ? cudaErrorStreamCaptureUnsupported : cudaErrorMemoryAllocation);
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
  forget_allocations();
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
  if (!(to_host ? is_pinned_memory : is_device_memory)(to, bytes) ||
      !(kind == cudaMemcpyHostToDevice ? is_pinned_memory : is_device_memory)(from, bytes)) {
    return cudaErrorInvalidValue;
  }
  counts().copies_to_host += to_host ? 1 : 0;
  return enqueue(stream, [=] { std::memcpy(to, from, bytes); });
}

void thrust::fill_n(cuda::Policy policy, unsigned char* first, std::size_t count,
                    unsigned char value) {
  if (cudaGetLastError() != cudaSuccess) {
    throw std::runtime_error("thrust::fill_n took an earlier error for its own");
  }
  if (!is_device_memory(first, count) ||
      enqueue(policy.stream, [=] { std::memset(first, value, count); }) != cudaSuccess) {
    throw std::runtime_error("thrust::fill_n was given a bad range or stream");
  }
}
