#include "src/stepping/step_advice.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "src/case/closure_keys.hpp"
#include "src/flows/geometry_of.hpp"
#include "src/io/log.hpp"

namespace mzles {

void tell_of_caveat(const Case& spec) {
  constexpr Index worth_telling = 16;
  if (const auto& modes = spec.flow.modes;
      spec.flow.type == "box" && modes[2] < 3 && std::min(modes[0], modes[1]) >= worth_telling) {
    log_warning(
        R"(a box that does not vary along z is slow; for two-dimensional flow set flow.type = "plane" and flow.modes = [{0}, {1}], or else lay the box out as [{0}, 1, {1}])",
        modes[0], modes[1]);
  }
  if (const auto caveat_of = closure_named(spec.closure.type).caveat) {
    const std::string caveat = caveat_of(settings_of_model(spec.closure), geometry_of(spec.flow));
    if (!caveat.empty()) {
      log_warning("{}", caveat);
    }
  }
}

void StepAdvice::follow(const Case& spec, const CaseState& state, double end) {
  const Clock& clock = state.clock;
  if (spec.time.dt && clock.stiff_stages > 0 && !std::exchange(has_told_of_stiffness_, true)) {
    log_warning(
        "by time {:.6g} the closure was stiffer than time.dt = {} is likely to bear; if the run "
        "misbehaves, lower dt or remove it for an adaptive step",
        clock.time, *spec.time.dt);
  }
  if (state.coarse_splits >= 10 && declaration_of(spec.flow).has_shocks &&
      !std::exchange(has_told_of_splits_, true)) {
    log_warning(
        "by time {:.6g}, time.dt was too long for a closure that acts once a step, and the energy "
        "behind a shock may be far off; lower it, or set closure.update = \"stage\"",
        clock.time);
  }
  if (state.feeding_splits >= 20 && !std::exchange(has_told_of_splits_, true)) {
    log_warning(
        "the closure's force hardly drains the flow, and acting once a step it makes energy; set "
        "closure.update = \"stage\"");
  }
  // By then, a step that began short has grown.
  constexpr Index settled_steps = 300;
  constexpr double most_steps = 1e12;
  if (clock.step >= settled_steps && end - clock.time > most_steps * clock.allowed_dt &&
      clock.allowed_dt > 0 && !std::exchange(has_told_of_count_, true)) {
    log_warning(
        "the step is {:.3g}, so it takes {:.0e} steps to reach time {}; look for an extreme value "
        "in the case, such as that of closure.tau",
        clock.allowed_dt, (end - clock.time) / clock.allowed_dt, end);
  }
}

void StepAdvice::check_resolution(const Case& spec, const Statistics& row) {
  if (!shifts_phase(spec.flow) || has_told_of_aliases_) {
    return;
  }
  const Geometry geometry = geometry_of(spec.flow);
  double cutoff = INFINITY;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    if (geometry.modes[axis] > 2) {
      cutoff = std::min(cutoff, geometry.cutoff<double>()[axis]);
    }
  }
  const double nu = spec.flow.viscosity;
  const double resolution = nu > 0 ? cutoff * std::pow(nu * nu * nu / row.dissipation, 0.25) : 0;
  if (resolution < 1) {
    has_told_of_aliases_ = true;
    log_warning(
        "at time {:.6g} the flow is not resolved (k_max eta = {:.2f}, below 1), so phase shifting "
        "leaves aliases in it; raise flow.modes, or remove flow.dealiasing",
        row.time, resolution);
  }
}

}  // namespace mzles
