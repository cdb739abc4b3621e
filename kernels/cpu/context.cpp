#include "kernels/cpu/context.hpp"

#include <sys/mman.h>

#include <memory>

#include <algorithm>
#include "mzles/error.hpp"

namespace mzles::cpu {
namespace {

constexpr std::size_t page = 4096;
constexpr std::size_t huge_page = 2 << 20;

/// Zeroed pages, which cost nothing until they are touched. Huge ones spare the strided passes
/// their TLB misses.
std::shared_ptr<void> map_pages(std::size_t bytes) {
  const std::size_t alignment = bytes >= huge_page / 4 ? huge_page : page;
  const std::size_t used = (bytes + alignment - 1) / alignment * alignment;
  const std::size_t mapped = used + alignment;
  void* base = mmap(nullptr, mapped, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (base == MAP_FAILED) {
    throw InputError("the system refused " + format_bytes(bytes) +
                     " of memory; lower flow.modes or use --precision single");
  }
  std::shared_ptr<void> owner(base, [mapped](void* pages) { munmap(pages, mapped); });
  std::size_t room = mapped;
  std::align(alignment, used, base, room);
#ifdef MADV_HUGEPAGE
  madvise(base, used, MADV_HUGEPAGE);  // only advice: a refusal costs speed alone
#endif
  return {std::move(owner), base};
}

}  // namespace

void Context::reserve_scratch(std::size_t bytes_a_thread) {
  scratch_->grow_to((bytes_a_thread / page + 1) * page * static_cast<std::size_t>(threads_));
}

void* Context::scratch(int thread) const {
  const std::size_t share = scratch_->bytes / static_cast<std::size_t>(threads_);
  return static_cast<char*>(scratch_->memory.get()) + share * static_cast<std::size_t>(thread);
}

void Context::gather_partials(double* partial, Index count, Callback<void()> fill) const {
  if (share().is_shared()) {
    std::fill_n(partial, count, 0.0);
  }
  fill();
  share().add({partial, static_cast<std::size_t>(count)});
}

void Context::allocate() {
  require_memory(bytes(), free_host_memory(), "host");
  plan().allocate([](const Block& block) {
    std::shared_ptr<void> memory = map_pages(block.bytes);
    std::ranges::copy(block.initial, static_cast<std::byte*>(memory.get()));
    return memory;
  });
}

}  // namespace mzles::cpu
