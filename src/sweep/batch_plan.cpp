#include "src/sweep/batch_plan.hpp"

#include <spdlog/fmt/fmt.h>
#include <sys/resource.h>

#include <algorithm>
#include <map>

#include "kernels/core/storage.hpp"
#include "src/backends/choice.hpp"
#include "src/case/keys.hpp"
#include "src/flows/geometry_of.hpp"
#include "src/records/packed_run.hpp"
#include "src/run/memory_plan.hpp"

namespace mzles {
namespace {

/// A GPU wants millions of modes. A CPU wants its lanes and threads filled, and no more than its
/// caches hold; a large case keeps all threads busy alone.
Index suitable_size(const Case& spec, const Placement& placement) {
  const Index modes = mode_count(spec.flow);
  if (placement.hardware.backend == Backend::cuda) {
    return std::max<Index>(1, (Index{1} << 23) / modes);
  }
  constexpr Index modes_a_thread = 1 << 15;
  return modes > modes_a_thread
             ? 1
             : placement.hardware.threads * std::min<Index>(64, modes_a_thread / modes);
}

/// Each running case holds its folder open, as its lock, and so do as many that wait to be
/// written, and as many again that are being written.
Index most_open_folders() {
  rlimit limit{};
  getrlimit(RLIMIT_NOFILE, &limit);
  return std::max<Index>(
      1, static_cast<Index>(std::min<rlim_t>(limit.rlim_cur, 3 * 4096 + 192)) / 3 - 64);
}

Index most_packed_cases(const Sweep& sweep, const Group& group) {
  constexpr double most_bytes = 250e6;
  double largest = 0;
  for (const Index number : group) {
    if (sweep.cases[number].spec.output.field_precision == "single") {
      throw InputError(
          "--one-file stores all numbers in double precision; leave it out, or remove "
          "output.field_precision");
    }
    largest = std::max(largest, packed_bytes(sweep.cases[number].spec));
    if (largest > most_bytes) {
      throw InputError(
          fmt::format("--one-file is for cases with up to {} of results, and {} has about {}; "
                      "leave it out, or raise output.every or output.fields_every",
                      format_bytes(static_cast<std::size_t>(most_bytes)), sweep.cases[number].name,
                      format_bytes(static_cast<std::size_t>(std::min(largest, 1e18)))));
    }
  }
  return static_cast<Index>(most_bytes / largest);
}

/// A case that needs more than a rank's share still runs, alone: the ranks may well have a GPU
/// each.
std::pair<BatchPlan, Index> largest_batch(const Case& spec, Index most, const Placement& placement,
                                          int ranks_on_gpu) {
  const std::optional<GpuMemory> gpu = gpu_memory(placement);
  for (Index size = most; size > 1; size = size * 3 / 4) {
    try {
      BatchPlan plan = plan_batch(spec, size, placement);
      if (!gpu ||
          (plan.need.gpu + (gpu->is_the_hosts ? plan.need.host : 0)) * ranks_on_gpu <= gpu->whole) {
        return {std::move(plan), size};
      }
    } catch (const MemoryError&) {
      continue;
    }
  }
  return {plan_batch(spec, 1, placement), 1};
}

}  // namespace

std::vector<Group> groups_of(const Sweep& sweep, const Shard& shard) {
  std::map<std::string, std::size_t> places;
  std::vector<Group> groups;
  for (Index number = 0; number < std::ssize(sweep.cases); ++number) {
    const auto [place, is_new] =
        places.try_emplace(batch_signature(sweep.cases[number].spec), groups.size());
    (is_new ? groups.emplace_back() : groups[place->second]).push_back(number);
  }
  // Dealt like cards, so that every shard has its part of the dear groups.
  Index dealt = 0;
  for (Group& group : groups) {
    Group own;
    for (const Index number : group) {
      if (dealt++ % shard.count == shard.index) {
        own.push_back(number);
      }
    }
    group = own;
  }
  std::erase(groups, Group{});
  return groups;
}

std::vector<PlannedGroup> plan_groups(const Sweep& sweep, const std::vector<Group>& groups,
                                      const Placement& placement, const BatchLimits& limits) {
  std::vector<PlannedGroup> plans;
  for (const Group& group : groups) {
    const Case& spec = sweep.cases[group.at(0)].spec;
    const Index most = calls_host(spec)        ? 1
                       : limits.most_cases > 0 ? limits.most_cases
                                               : suitable_size(spec, placement);
    const Index room = limits.has_one_file ? most_packed_cases(sweep, group) : most_open_folders();
    auto [plan, size] = largest_batch(spec, std::min({most, room, std::ssize(group)}), placement,
                                      limits.ranks_on_gpu);
    plans.push_back({group, size, plan.need, plans.empty() ? std::move(plan.engine) : nullptr});
  }
  return plans;
}

}  // namespace mzles
