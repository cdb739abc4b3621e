#include "src/run/memory_plan.hpp"

#include <spdlog/fmt/fmt.h>

#include <ranges>

#include "kernels/channel/averages.hpp"
#include "src/analysis/row_averages.hpp"
#include "src/backends/choice.hpp"
#include "src/case/closure_keys.hpp"
#include "src/flows/geometry_of.hpp"
#include "src/records/snapshots.hpp"
#include "src/stepping/batch.hpp"
#include "src/stepping/row_form.hpp"
#include "src/terms/host_force.hpp"

namespace mzles {
namespace {

/// A checkpoint on the host.
std::size_t checkpoint_bytes(const Case& spec, const Geometry& geometry) {
  Index stored =
      geometry.layers * stepped_components(spec) * (1 + scheme_named(spec.time.scheme).depth);
  const RowForm form(spec);
  constexpr Index copies = 5 * MeanSums<double>::batches;  // of a row, while its means are written
  Index numbers = averages_rows(spec) ? copies * form.row_size() : 0;
  for (const KeptArray& kept : form.kept_arrays()) {
    stored += kept.components * kept.length;
    numbers += kept.components == 0 ? kept.length : 0;
  }
  for (std::size_t level = 1; level <= filtered_snapshots(spec); ++level) {
    constexpr Index fields = 3;  // the subgrid term, and it again behind the cut field
    numbers += fields * advected_components(spec) * mode_count(snapshot_case(spec, level).flow) /
               geometry.share.count;
  }
  const Band band = geometry.resolved();
  return bytes_of<double>(numbers) +
         bytes_of<Complex<double>>(stored * band.count_x() * geometry.share.rows(band.y) *
                                   band.count_z());
}

/// Output holds one field on either side of a transform, or five for the vortices. The pressure
/// takes three on the 3/2 grid, and four spectra, with three more for the force of the terms. A
/// custom closure or forcing has the velocity, PLQL and the force, each as a spectrum and on the
/// grid.
std::size_t grid_bytes(const Case& spec, const Geometry& geometry) {
  const Index output = std::ranges::count(spec.output.extra_fields, "pressure") > 0
                           ? 16 + (has_forces(spec) ? 3 : 0)
                       : spec.output.extra_fields.empty() ? 2
                                                          : 5;
  const Index custom = Index{7} * advected_components(spec) *
                       ((has_custom_closure(spec) ? 1 : 0) + (spec.forcing.custom ? 1 : 0));
  const Index scalar = has_scalar_field(spec) ? 1 : 0;     // a copy, for its variance
  const Index force = wants_closure_force(spec) ? 10 : 0;  // with copies of it and of the state
  const auto [x, y, z] = geometry.points();
  const Index in_passing = geometry.share.is_shared() ? 6 : 0;  // planes between ranks
  return bytes_of<double>(
      ((output + custom + scalar + force) * geometry.share.most_planes(x) + in_passing) * y *
      (z + 1));
}

bool has_slabs(const Case::Flow& flow) {
  return declaration_of(flow).axes == 3 && !has_walls(flow);
}

/// 1 if it cannot be shared.
int most_ranks(const Case::Flow& flow) {
  return has_slabs(flow) && flow.modes[1] >= 3 ? static_cast<int>(flow.modes[1]) : 1;
}

void require_shareable(const Case::Flow& flow, int count) {
  if (count <= most_ranks(flow)) {
    return;
  }
  if (!has_slabs(flow)) {
    throw InputError(
        fmt::format("a \"{}\" flow cannot be split over {} ranks, as {}; run it in one process "
                    "with --threads, or give the ranks a sweep",
                    flow.type, count,
                    has_walls(flow) ? "its solves between the walls need all of y in one place"
                    : flow.modes.size() == 2 ? "it is a single slab"
                                             : "it is a single line, with no slabs to share"));
  }
  throw InputError(
      fmt::format("a box with {} modes along y has too few slabs for {} ranks; use at most {}, and "
                  "threads within them",
                  flow.modes[1], count, most_ranks(flow)));
}

/// None if no number will do.
std::optional<int> fewest_fitting_ranks(const Case& spec, const Placement& placement) {
  const auto is_too_large = [&](int count) {
    try {
      plan_batch(spec, 1, placement, fullest_rank(spec, placement, count));
      return false;
    } catch (const MemoryError&) {
      return true;
    }
  };
  const auto counts = std::views::iota(2, most_ranks(spec.flow) + 1);
  const auto found = std::ranges::partition_point(counts, is_too_large);
  return found != counts.end() ? std::optional(*found) : std::nullopt;
}

}  // namespace

MemoryNeed need_of(Engine& engine, const Case& spec, Index members, const Placement& placement) {
  const std::size_t fields = engine.bytes();
  const RankShare& share = engine.share();
  const Geometry geometry = geometry_of(spec.flow, share);
  const std::size_t program = share.is_shared() ? 50'000'000 : 30'000'000;  // with MPI, or without
  const std::size_t checkpoint = members * checkpoint_bytes(spec, geometry);
  const std::size_t output = program + checkpoint + grid_bytes(spec, geometry);
  const std::size_t pinned = checkpoint + (share.is_shared() ? 2 * exchange_round_bytes : 0);
  return placement.hardware.backend == Backend::cuda ? MemoryNeed{output + pinned, fields}
                                                     : MemoryNeed{output + fields, 0};
}

BatchPlan plan_batch(const Case& spec, Index members, const Placement& placement,
                     const RankShare& share) {
  std::unique_ptr<Engine> engine = make_engine(spec, members, placement, share);
  const MemoryNeed need = need_of(*engine, spec, members, placement);
  const int here = share.link != nullptr ? share.link->ranks_on_this_host() : 1;
  require_memory(here * need.host, free_host_memory(), "host");
  if (const auto gpu = gpu_memory(placement); gpu && gpu->is_the_hosts) {
    require_memory(here * (need.host + need.gpu), gpu->free, "unified");
  }
  return {std::move(engine), need};
}

BatchPlan plan_run(const Case& spec, const Placement& placement, const RankShare& share) {
  require_shareable(spec.flow, share.count);
  try {
    return plan_batch(spec, 1, placement, share);
  } catch (const MemoryError& error) {
    const std::string whose = !share.is_shared()
                                  ? ""
                                  : fmt::format("on {} ranks, for each {}, ", share.count,
                                                share.link != nullptr ? "host or GPU" : "rank");
    const std::optional<int> count = fewest_fitting_ranks(spec, placement);
    const std::string advice = !count ? ""
                                      : fmt::format(
                                            ". {0} ranks would hold it, if each has this much "
                                            "memory to itself: mpirun -n {0} mzles run",
                                            *count);
    throw MemoryError(whose + error.what() + advice);
  }
}

RankShare fullest_rank(const Case& spec, const Placement& placement, int count) {
  RankShare share{{0, count}, nullptr, std::max(1, placement.hardware.threads)};
  const Index highest = geometry_of(spec.flow).resolved().y;
  share.rank = share.rows(highest) == share.most_rows(highest) ? 0 : 1;
  return share;
}

}  // namespace mzles
