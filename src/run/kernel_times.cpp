#include "src/run/kernel_times.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <cmath>

#include "src/case/key_checks.hpp"
#include "src/flows/geometry_of.hpp"
#include "src/run/schedule.hpp"
#include "src/terms/forcing.hpp"

namespace mzles {
namespace {

constexpr double most_places = 1e6;

void check_sizes(KeyChecks& checks, const Case& spec) {
  const Geometry fine = geometry_of(spec.flow);
  checks.require(!spec.kernel.modes.empty(), "kernel.modes",
                 "is missing; list the coarse sizes under [kernel]");
  for (const Index modes : spec.kernel.modes) {
    const auto has_room = [&](Index count) { return count <= 2 || count >= 2 * modes; };
    checks.require(
        std::ranges::all_of(spec.flow.modes, has_room) &&
            std::ranges::count(spec.kernel.modes, modes) == 1,
        "kernel.modes",
        fmt::format(
            "cannot have {}; list each size once, and give flow.modes at least twice as many",
            modes));
    const Band forced = Forcing::stirring_in(terms_of(spec)).band(fine);
    checks.require(!spec.forcing.wavenumber ||
                       fine.coarsened(modes).resolved().contains(forced.x, forced.y, forced.z),
                   "forcing.wavenumber",
                   fmt::format("reaches beyond the {} modes of a coarse model; lower it", modes));
  }
}

}  // namespace

double KernelTimes::time_at(Index place) const {
  return tidied(start + static_cast<double>(place) * spacing);
}

KernelTimes kernel_times(const Case& spec) {
  KeyChecks checks({});
  checks.require(!has_walls(spec.flow), "flow.type",
                 "must be a periodic flow for a kernel; mzles apriori takes a channel");
  checks.require(spec.closure.type == "none", "closure.type",
                 "must be \"none\": the kernel is that of the full-order run");
  if (const std::string_view key = effect_of_terms(spec).couples_modes; !key.empty()) {
    checks.require(false, key,
                   "acts on the unresolved modes, and the orthogonal ODE does not have it; remove "
                   "it for a kernel");
  }
  checks.require(!spec.forcing.custom, "forcing.custom",
                 "may act on the unresolved modes, and the orthogonal ODE does not have it; remove "
                 "it for a kernel");
  check_sizes(checks, spec);
  checks.require(spec.kernel.every.has_value(), "kernel.every",
                 "is missing; add the spacing of the quadrature under [kernel]");
  const double span = spec.time.end - spec.time.start;
  const double spacing = spec.kernel.every.value_or(span);
  checks.require(span > 0, "time.end", "must be after the start for a kernel");
  checks.require(!(span / spacing > most_places), "kernel.every",
                 fmt::format("fits over {:g} times into the run; make it larger", most_places));
  const auto in_spacings = [&](std::string_view key, double time) {
    const double count = time / spacing;
    checks.require(
        !checks.is_sound("kernel.every") ||
            (std::round(count) >= 1 && std::abs(count - std::round(count)) < 1e-6),
        key, fmt::format("must be a whole number of kernel.every = {} from the start", spacing));
    return checks.faults().empty() ? std::llround(count) : 1;
  };
  const Index last = in_spacings("time.end", span);
  const Index stride = spec.output.every.value_or(span) < span
                           ? in_spacings("output.every", spec.output.every.value_or(span))
                           : last;
  checks.throw_faults();

  const double most_lag = steps_within(std::min(span, spec.kernel.max_lag.value_or(span)), spacing);
  KernelTimes times{spec.time.start, spacing, std::min(last, static_cast<Index>(most_lag)), {}};
  for (Index place = stride; place < last; place += stride) {
    times.outputs.push_back(place);
  }
  times.outputs.push_back(last);
  return times;
}

}  // namespace mzles
