// Kernels are compiled to call __tsan_read* and __tsan_write* at every access. Here these check the
// address to the byte, and look for races in shared memory.
#include <algorithm>
#include <array>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <utility>

#include "kernels/core/complex.hpp"
#include "tests/emulator/parts.hpp"

// The bounds of the program's own image, which holds the constants.
// NOLINTNEXTLINE(bugprone-reserved-identifier, readability-identifier-naming)
extern "C" const char __executable_start, _end;

constexpr std::size_t most_shared_bytes = 1 << 18;

namespace mzles::cuda {
// NOLINTNEXTLINE(modernize-avoid-c-arrays)
alignas(128) Complex<double> block_memory[most_shared_bytes / sizeof(Complex<double>)];
}  // namespace mzles::cuda

namespace emulator {
namespace {

using mzles::cuda::block_memory;

constexpr std::uint16_t several_threads = 0xffff;

/// The last uses of a word of shared memory.
struct Uses {
  unsigned written;  // in this span
  unsigned read;
  std::uint16_t writer;
  std::uint16_t reader;
};
std::array<Uses, most_shared_bytes / 4> uses;

/// The allocation that was last found on each page, by a hash of the page's number.
std::array<Span, 4096> recent;

Span& recent_at(const void* address) {
  return recent[reinterpret_cast<std::uintptr_t>(address) / 4096 % recent.size()];
}

/// What the emulator itself touches meanwhile is not the kernel's doing.
template <class Work>
[[gnu::noinline]] void as_host(const Work& work) {
  const Span stack = std::exchange(thread_memory.stack, {});
  work();
  thread_memory.stack = stack;
}

[[noreturn]] void refuse(const char* message) {
  static_cast<void>(std::fputs(message, stderr));
  std::abort();
}

/// Between two barriers, a word that one thread writes is that thread's alone.
[[gnu::always_inline]] inline bool is_race(Uses& word, bool writes) {
  const auto thread = static_cast<std::uint16_t>(position.thread);
  const unsigned span = thread_memory.span;
  const bool another_wrote = word.written == span && word.writer != thread;
  const bool another_read = word.read == span && word.reader != thread;
  if (writes) {
    word.written = span;
    word.writer = thread;
  } else {
    word.read = span;
    word.reader = another_read ? several_threads : thread;
  }
  return another_wrote || (writes && another_read);
}

[[gnu::noinline]] void inspect_closely(const void* address, std::size_t bytes, bool writes,
                                       const void* instruction) {
  if (!launches_kernels || thread_memory.stack.bytes == 0) {
    return;
  }
  const Span image{&__executable_start, static_cast<std::size_t>(&_end - &__executable_start)};
  if (Span{block_memory, most_shared_bytes}.holds(address, 1)) {
    refuse("a kernel touched more shared memory than its launch asked for\n");
  }
  if (!writes && image.holds(address, bytes)) {
    return;
  }
  as_host([=] {
    recent_at(address) = allocation_of(address, bytes);
    if (recent_at(address).bytes == 0) {
      refuse("a kernel touched memory outside every device allocation\n");
    }
    if (thread_memory.traces) {
      count_traffic(address, bytes, writes);
      trace({instruction, reinterpret_cast<std::uintptr_t>(address), static_cast<unsigned>(bytes),
             writes, false});
    }
  });
}

[[gnu::noinline]] void report_shared(const void* address, std::size_t bytes, bool writes,
                                     const void* instruction, bool races) {
  as_host([=] {
    if (races) {
      raise_fault("two threads used a word of shared memory with no barrier between");
    }
    if (thread_memory.traces) {
      trace({instruction, reinterpret_cast<std::uintptr_t>(address), static_cast<unsigned>(bytes),
             writes, true});
    }
  });
}

/// Half the emulator's time is here. Its rare cases are tail calls, so it needs no frame.
[[gnu::always_inline]] inline void inspect(const void* address, std::size_t bytes, bool writes,
                                           const void* instruction) {
  if (thread_memory.shared.holds(address, bytes)) {
    const std::size_t offset = reinterpret_cast<std::uintptr_t>(address) -
                               reinterpret_cast<std::uintptr_t>(thread_memory.shared.first);
    if (const bool races = is_race(uses[offset / 4], writes); races || thread_memory.traces) {
      report_shared(address, bytes, writes, instruction, races);
    }
  } else if (!thread_memory.stack.holds(address, bytes) &&
             !thread_memory.arguments.holds(address, bytes) &&
             (thread_memory.traces || !recent_at(address).holds(address, bytes))) {
    inspect_closely(address, bytes, writes, instruction);
  }
}

}  // namespace

void forget_allocations() {
  recent.fill({});
}

void begin_block(std::size_t shared_bytes) {
  thread_memory.shared = {std::memset(block_memory, 0xff, shared_bytes), shared_bytes};
  ++thread_memory.span;
}

}  // namespace emulator

// NOLINTBEGIN(bugprone-reserved-identifier, bugprone-macro-parentheses)
// NOLINTBEGIN(readability-identifier-naming)
#define ACCESS_HOOKS(read, write, parameters, bytes)                  \
  extern "C" void __tsan_##read parameters {                          \
    emulator::inspect(at, bytes, false, __builtin_return_address(0)); \
  }                                                                   \
  extern "C" void __tsan_##write parameters {                         \
    emulator::inspect(at, bytes, true, __builtin_return_address(0));  \
  }
#define SIZED_HOOKS(bytes)                                         \
  ACCESS_HOOKS(read##bytes, write##bytes, (const void* at), bytes) \
  ACCESS_HOOKS(unaligned_read##bytes, unaligned_write##bytes, (const void* at), bytes)
SIZED_HOOKS(1)
SIZED_HOOKS(2)
SIZED_HOOKS(4)
SIZED_HOOKS(8)
SIZED_HOOKS(16)
ACCESS_HOOKS(read_range, write_range, (const void* at, std::size_t count), count)

// The host's code in the same files needs these.
#define ATOMIC_HOOK(bits, change)                                                                \
  extern "C" std::int##bits##_t __tsan_atomic##bits##_##change(std::int##bits##_t* at, int step, \
                                                               int) {                            \
    return __atomic_##change(at, step, __ATOMIC_SEQ_CST);                                        \
  }
#define ATOMIC_HOOKS(bits)                                                                      \
  extern "C" std::int##bits##_t __tsan_atomic##bits##_load(const std::int##bits##_t* at, int) { \
    return __atomic_load_n(at, __ATOMIC_SEQ_CST);                                               \
  }                                                                                             \
  ATOMIC_HOOK(bits, fetch_add)                                                                  \
  ATOMIC_HOOK(bits, fetch_sub)
ATOMIC_HOOKS(8)
ATOMIC_HOOKS(32)
ATOMIC_HOOKS(64)
extern "C" void __tsan_init() {}
extern "C" void __tsan_vptr_read(void* /*at*/) {}
extern "C" void __tsan_vptr_update(void* /*at*/, void* /*table*/) {}
// NOLINTEND(readability-identifier-naming)
// NOLINTEND(bugprone-reserved-identifier, bugprone-macro-parentheses)
