// What a warp's accesses would cost. Threads run one after another here, so an access of the warp
// is put together from the n-th time that each of its threads passes one instruction.
#include <algorithm>
#include <array>
#include <bit>
#include <span>
#include <unordered_map>
#include <utility>

#include "tests/emulator/parts.hpp"

namespace emulator {
namespace {

constexpr unsigned widest_access = 16;
constexpr unsigned bytes_of_all_banks = 128;

struct WarpAccess {
  std::array<std::uintptr_t, warp_size> addresses;  // 0 for a thread that takes no part
  unsigned bytes;
  bool is_shared;
};

/// One instruction.
struct Site {
  long warp = -1;  // that `accesses` belong to
  long turn = -1;  // that `passed` belongs to
  std::size_t passed = 0;
  std::vector<std::size_t> accesses;
};

struct Tracer {
  std::vector<Access> own;  // of the running thread
  std::vector<WarpAccess> of_warp;
  std::unordered_map<const void*, Site> sites;
  unsigned warp_in_block = 0;
  long warps = 0;
  long turns = 0;
} tracer;

void count_sectors(WarpAccess& access) {
  std::ranges::sort(access.addresses);
  std::uintptr_t last = 0;
  for (const std::uintptr_t address : access.addresses) {
    counts().used_bytes += address != last ? access.bytes : 0;
    counts().sectors += address / sector_bytes != last / sector_bytes ? 1 : 0;
    last = address;
  }
}

/// The banks serve 128 bytes at a time: a warp, or a half or a quarter of one. Threads that want
/// different words of one bank take turns.
void count_passes(const WarpAccess& access) {
  const unsigned word = std::max(access.bytes, 4U);
  const unsigned banks = bytes_of_all_banks / word;
  const int shift = std::countr_zero(word);
  for (unsigned first = 0; first < warp_size; first += banks) {
    const std::span together(&access.addresses[first], banks);
    std::array<std::uint8_t, warp_size> turns{};
    int passes = 0;
    for (auto thread = together.begin(); thread != together.end(); ++thread) {
      std::uint8_t& of_bank = turns[*thread >> shift & (banks - 1)];
      if (*thread != 0 &&
          (of_bank == 0 || std::find(together.begin(), thread, *thread) == thread)) {
        passes = std::max<int>(passes, ++of_bank);
      }
    }
    counts().shared_accesses += passes > 0 ? 1 : 0;
    counts().shared_passes += passes;
  }
}

void join_warp(const Access& access) {
  // An access that took in its partner is another instruction than one that did not.
  Site& site = tracer.sites[static_cast<const char*>(access.instruction) + access.bytes / 8];
  if (std::exchange(site.warp, tracer.warps) != tracer.warps) {
    site.accesses.clear();
  }
  if (std::exchange(site.turn, tracer.turns) != tracer.turns) {
    site.passed = 0;
  }
  if (site.passed == site.accesses.size()) {
    site.accesses.push_back(tracer.of_warp.size());
    tracer.of_warp.push_back({{}, access.bytes, access.is_shared});
  }
  tracer.of_warp[site.accesses[site.passed++]].addresses[position.thread % warp_size] =
      access.address;
}

}  // namespace

void trace(const Access& access) {
  if (access.bytes > widest_access || !std::has_single_bit(access.bytes)) {
    // The copy of a struct
    for (unsigned offset = 0; offset < access.bytes; offset += 8) {
      trace({access.instruction, access.address + offset, 8, access.writes, access.is_shared});
    }
    return;
  }
  // The host compiler takes a complex number apart, and may put other accesses between the parts.
  constexpr std::ptrdiff_t reach = 16;
  const auto partner = std::find_if(
      tracer.own.rbegin(), tracer.own.rbegin() + std::min(reach, std::ssize(tracer.own)),
      [&](const Access& earlier) {
        return (earlier.address ^ access.address) == access.bytes &&
               earlier.bytes == access.bytes && earlier.writes == access.writes;
      });
  if (2 * std::size_t{access.bytes} == settings().trace &&
      partner - tracer.own.rbegin() < std::min(reach, std::ssize(tracer.own))) {
    partner->address &= access.address;
    partner->bytes *= 2;
  } else {
    tracer.own.push_back(access);
  }
}

long end_traced_turn() {
  if (std::exchange(tracer.warp_in_block, position.thread / warp_size) !=
      position.thread / warp_size) {
    end_traced_span();
  }
  ++tracer.turns;
  std::ranges::for_each(tracer.own, join_warp);
  const long to_device = std::ranges::count(tracer.own, false, &Access::is_shared);
  tracer.own.clear();
  return to_device;
}

void end_traced_span() {
  for (WarpAccess& access : tracer.of_warp) {
    if (access.is_shared) {
      count_passes(access);
    } else {
      count_sectors(access);
    }
  }
  tracer.of_warp.clear();
  ++tracer.warps;
}

}  // namespace emulator
