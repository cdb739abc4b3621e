#include "src/stepping/blow_up.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "mzles/error.hpp"
#include "src/case/closure_keys.hpp"
#include "src/case/flow.hpp"
#include "src/case/scalar.hpp"
#include "src/case/term_keys.hpp"
#include "src/io/log.hpp"

namespace mzles {
namespace {

/// Of a blow-up, with its cure.
std::string likely_cause(const CaseState& state) {
  if (state.clock.step == 0) {
    return "The start or the closure's constant likely has an extreme value; check them, and "
           "time.end";
  }
  if (state.fixed_dt == 0) {
    return fmt::format(
        "The flow likely blew up; lower time.{}, or raise flow.viscosity or flow.modes",
        state.tolerance > 0 ? "tolerance" : "cfl");
  }
  return fmt::format(
      "The fixed step is likely too long for the flow's speed (the CFL limit){}; lower time.dt "
      "from {}, or remove it for an adaptive step",
      state.clock.stiff_stages > 0 ? " or the closure's stiffness" : "", state.fixed_dt);
}

std::string account_of(double excess, const CaseState& state) {
  return fmt::format(
      "the energy{} is {:.3g} times what the start and the forces can account for, at step {}, "
      "time "
      "{:.6g}. {}",
      state.fields[1].linear.diffusivity > 0 ? " or the scalar's variance" : "", excess,
      state.clock.step, state.clock.time, likely_cause(state));
}

}  // namespace

void throw_fault(const CaseState& state, Fault fault) {
  throw RunError(fmt::format(
      "{} at step {}, time {:.6g}. {}",
      fault == Fault::stalled ? "the time step shrank to nothing" : "the field is not finite",
      state.clock.step, state.clock.time, likely_cause(state)));
}

void require_no_fault(const CaseState& state) {
  if (state.fault != Fault::none) {
    throw_fault(state, state.fault);
  }
}

void require_finite(const CaseState& state, const Spectrum& fields) {
  if (!fields.is_finite()) {
    throw_fault(state, Fault::not_finite);
  }
}

Squares Squares::of(const Spectrum& fields, const Case& spec) {
  const int velocities = components_of(spec.flow);
  return {fields.energy(velocities),
          has_scalar_field(spec) ? 2 * fields.part(velocities, 1).energy() : 0};
}

Squares Squares::of(const Statistics& row) {
  const auto variance = std::ranges::find(row.columns, "scalar_variance", &NamedValue::first);
  return {row.energy, variance != row.columns.end() ? variance->second : 0};
}

EnergyBudget::EnergyBudget(const Case& spec, const CaseState& state, const Squares& start,
                           OnBlowUp action)
    : action_(action),
      terms_(effect_of_terms(spec)),
      mean_energy_(calls_host(spec) || closure_named(spec.closure.type).has_memory
                       ? 0  // their pushes are on the whole flow
                       : squared(state.mean_velocity) / 2),
      allowed_(std::max(start.energy - mean_energy_, 0.0)),
      allowed_variance_(start.variance),
      least_variance_(1e-24 * start.variance),
      largest_(allowed_),
      time_(state.clock.time),
      pushed_(state.pushed) {}

/// d|u|/dt <= beta |theta| and d|theta|/dt <= G |u| + q, for theta less the line between its walls.
double EnergyBudget::couple(const ScalarTerms& scalar, double span, double& speed) const {
  const double buoyancy = ScalarTerms::size_of(scalar.buoyancy);
  const double gradient = ScalarTerms::size_of(scalar.gradient) + std::abs(scalar.walls.slope);
  const double line = std::abs(scalar.walls.level) + std::abs(scalar.walls.slope);
  const double size = std::sqrt(allowed_variance_) + 2 * line + std::abs(scalar.source) * span;
  const double rate = std::sqrt(buoyancy * gradient);
  const double angle = std::min(rate * span, 100.0);
  const double lasting = rate > 0 ? std::sinh(angle) / rate : span;
  const double stirring = speed + std::sqrt(2 * mean_energy_);
  speed = std::cosh(angle) * speed + buoyancy * lasting * size;
  return std::cosh(angle) * size + gradient * lasting * stirring;
}

double EnergyBudget::excess(const CaseState& state, const Squares& now) {
  const double span = state.clock.time - std::exchange(time_, state.clock.time);
  const double supplied = state.forcing_power * span;
  // Between moving walls the bound is on u less their linear profile, on whose shear that may feed.
  const WallValues& walls = state.wall_velocity;
  const double line = std::abs(walls.level) + std::abs(walls.slope);
  const double rate = state.velocity().linear.growth() + terms_.growth + std::abs(walls.slope);
  const double growth = std::exp(std::min(rate * span, 100.0));
  const double pushed = state.pushed - std::exchange(pushed_, state.pushed) + terms_.push * span +
                        line * (2 + terms_.frequency * span);
  double speed = growth * (std::sqrt(2 * (allowed_ + supplied)) + pushed);
  const double variance = std::pow(couple(state.scalar_terms, span, speed), 2);
  allowed_variance_ = std::min(variance, now.variance);
  const double allowed = speed * speed / 2;
  const double own = std::max(now.energy - mean_energy_, 0.0);
  largest_ = std::max(largest_, std::min(own, allowed));
  // What was lost is not allowed again. But a force may take the flow through rest within a step.
  allowed_ = std::min(allowed, std::max(own, pushed_ + terms_.push > 0 ? largest_ / 10 : 0));
  const double round_off = 1e-5 * mean_energy_ + 1e-24 * largest_;
  return std::max(own > 0 ? own / (allowed + round_off) : 0,
                  now.variance > 0 ? now.variance / (variance + least_variance_) : 0);
}

void EnergyBudget::judge(const CaseState& state, const Squares& now) {
  const double found = excess(state, now);
  if (found > 1.25 && action_ == OnBlowUp::fail) {
    throw RunError(account_of(found, state));
  }
  if (found > 1.02 && !std::exchange(has_warned_, true)) {
    log_warning("{}", account_of(found, state));
  }
}

}  // namespace mzles
