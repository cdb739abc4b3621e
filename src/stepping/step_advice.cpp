#include "src/stepping/step_advice.hpp"

#include <utility>

#include "src/case/flow.hpp"
#include "src/io/log.hpp"

namespace mzles {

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

}  // namespace mzles
