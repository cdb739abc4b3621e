#include "mzles/simulation.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "mzles/error.hpp"
#include "src/analysis/channel_averages.hpp"
#include "src/analysis/statistics.hpp"
#include "src/backends/choice.hpp"
#include "src/case/closure_keys.hpp"
#include "src/fields/given_field.hpp"
#include "src/flows/geometry_of.hpp"
#include "src/import/divergence.hpp"
#include "src/io/log.hpp"
#include "src/run/memory_plan.hpp"
#include "src/starts/starts.hpp"
#include "src/stepping/batch.hpp"
#include "src/stepping/blow_up.hpp"
#include "src/stepping/step_advice.hpp"

namespace mzles {
namespace {

/// Marks a simulation as in use for the length of a call, which its own closure might repeat.
class InUse {
 public:
  explicit InUse(bool& flag) : flag_(&flag) {
    if (std::exchange(flag, true)) {
      throw InputError(
          "a closure cannot use its own simulation, which is in the middle of a step; take the "
          "velocity and the time from its stage");
    }
  }
  InUse(const InUse&) = delete;
  InUse& operator=(const InUse&) = delete;
  ~InUse() { *flag_ = false; }

 private:
  bool* flag_;
};

Checkpoint saved_state(Batch& batch) {
  batch.start_saving();
  return batch.finish_saving(0, batch.state(0).clock);
}

Spectrum present_state(Batch& batch) {
  batch.engine().start_download(FieldName::state);
  return batch.engine().finish_download(FieldName::state, 0);
}

void require_scalar(const Case& spec) {
  if (!has_scalar_field(spec)) {
    throw InputError("the case has no scalar; set scalar.diffusivity to turn it on");
  }
}

void warn_if_divergent(const Spectrum& u, const Case::Flow& flow) {
  const Geometry judged = geometry_of(flow).coarsened(judged_modes);
  if (u.components() > 1 &&
      is_far_from_solenoidal(divergent_share(u.resized(judged.resolved(), judged.layers), judged),
                             judged)) {
    log_warning(
        "the velocity is far from divergence-free, and its divergent part is removed. Its axes "
        "must be (component, x, y, z); a snapshot has (z, y, x), so transpose each of its "
        "components");
  }
}

/// The steps of one call. If a custom closure throws in them, they go back to a whole one.
class Steps {
 public:
  Steps(Batch& batch, const Case& spec, StepAdvice& advice)
      : batch_(&batch), spec_(&spec), advice_(&advice) {}

  /// Takes up to `burst` steps at a time while goes_on() and the target is ahead, and halts.
  template <class Condition>
  void take(Index burst, Condition goes_on) {
    try {
      while (batch_->is_due() && goes_on()) {
        launch(burst);
      }
      batch_->halt();
    } catch (...) {
      go_back();
      throw;
    }
  }

 private:
  void launch(Index burst) {
    std::optional<Checkpoint> before;
    if (calls_host(*spec_) && splits_closure(*spec_)) {
      before = saved_state(*batch_);
      if (!before_first_) {
        before_first_ = before;
      }
    }
    batch_->launch(burst);
    batch_->poll();
    before_last_ = std::move(before);
    advice_->follow(*spec_, batch_->state(0), batch_->state(0).target);
  }

  /// Between steps, a step is whole only once the closure has acted on its end. That is tried where
  /// it last worked, and the start of the call needs no closure.
  void go_back() {
    if (before_first_) {
      try {
        batch_->restore(0, before_last_ ? *before_last_ : *before_first_);
        batch_->halt();
      } catch (...) {
        batch_->restore(0, *before_first_);
        batch_->halt();
      }
    } else if (calls_host(*spec_)) {
      batch_->engine().reject_step();
    }
  }

  Batch* batch_;
  const Case* spec_;
  StepAdvice* advice_;
  std::optional<Checkpoint> before_first_;
  std::optional<Checkpoint> before_last_;
};

}  // namespace

Simulation::Simulation(Unstarted /*tag*/, const Case& spec, const Hardware& hardware)
    : spec_(completed(spec)), hardware_(hardware), advice_(std::make_unique<StepAdvice>()) {
  batch_ = std::make_unique<Batch>(
      std::vector{spec_},
      plan_batch(spec_, 1, choose_backend_for(mode_count(spec_.flow), hardware)).engine);
}

Simulation::Simulation(const Case& spec, const Hardware& hardware)
    : Simulation(Unstarted{}, spec, hardware) {
  tell_of_caveat(spec_);
  Spectrum start = starting_field(spec_);
  const Squares squares = Squares::of(start, spec_);
  batch_->start_from(0, std::move(start));
  budget_ = std::make_unique<EnergyBudget>(spec_, batch_->state(0), squares, OnBlowUp::warn);
}

Simulation::Simulation(Simulation&&) noexcept = default;
Simulation& Simulation::operator=(Simulation&&) noexcept = default;
Simulation::~Simulation() = default;

Simulation Simulation::copy() {
  const InUse use(is_in_use_);
  require_no_fault(batch_->state(0));
  const Checkpoint now = saved_state(*batch_);
  Simulation twin(Unstarted{}, spec_, hardware_);
  twin.batch_->restore(0, now);
  twin.budget_ = std::make_unique<EnergyBudget>(spec_, twin.batch_->state(0),
                                                Squares::of(now.state, spec_), OnBlowUp::warn);
  return twin;
}

double Simulation::time() const {
  return batch_->state(0).clock.time;
}

void Simulation::advance_to(double time) {
  advance_while(time, nullptr);
}

bool Simulation::advance_while(double time,
                               const std::function<bool(const Progress&)>& keep_going) {
  const InUse use(is_in_use_);
  const double from = this->time();
  // Each step may have added a rounding to the time.
  Clock now = batch_->state(0).clock;
  const double rounding =
      std::numeric_limits<double>::epsilon() * from * static_cast<double>(now.step + 1);
  if (std::abs(time - from) < std::min(rounding, 1e-3 * now.dt)) {
    now.time = time;
    batch_->set_clock(0, now);
  } else if (!std::isfinite(time) || time < from) {
    throw InputError(fmt::format("cannot advance from time {} to {}", from, time));
  }
  batch_->aim_at(0, time);
  Steps(*batch_, spec_, *advice_).take(std::numeric_limits<Index>::max(), [&] {
    const Clock& clock = batch_->state(0).clock;
    return !keep_going || keep_going({.step = clock.step,
                                      .time = clock.time,
                                      .fraction = (clock.time - from) / (time - from)});
  });
  require_no_fault(batch_->state(0));
  return this->time() == time;
}

void Simulation::step() {
  const InUse use(is_in_use_);
  // The adaptive step divides the way to its target evenly, so that should be far.
  const double far = std::max({1.0, time(), spec_.time.end});
  batch_->aim_at(0, time() + spec_.time.dt.value_or(far));
  // A step may be rejected, and weak forced modes cut a fixed one into parts.
  Steps(*batch_, spec_, *advice_).take(1, [this, before = batch_->state(0).clock.step] {
    return batch_->state(0).clock.step == before || spec_.time.dt;
  });
  require_no_fault(batch_->state(0));
}

Statistics Simulation::statistics() {
  const InUse use(is_in_use_);
  Statistics row = batch_statistics(*batch_, spec_);
  advice_->check_resolution(spec_, row);
  budget_->judge(batch_->state(0), Squares::of(row));
  return row;
}

std::optional<ChannelAverages> Simulation::channel_averages() {
  const InUse use(is_in_use_);
  batch_->engine().start_sums_download();
  return averages_of(batch_->engine().finish_sums_download(0), spec_);
}

std::vector<double> Simulation::values_of(int first, int count) {
  const InUse use(is_in_use_);
  const Spectrum spectrum = present_state(*batch_);
  require_finite(batch_->state(0), spectrum);
  if (!has_walls(spec_.flow)) {  // a channel's energy would cost more than its transform
    budget_->judge(batch_->state(0), Squares::of(spectrum, spec_));
  }
  return first == 0 ? transform().to_grid(spectrum, count)
                    : transform().to_grid(spectrum.part(first, count), count);
}

std::vector<double> Simulation::velocity() {
  return values_of(0, components_of(spec_.flow));
}

std::vector<double> Simulation::scalar() {
  require_scalar(spec_);
  return values_of(components_of(spec_.flow), 1);
}

void Simulation::set_scalar(std::span<const double> values) {
  const InUse use(is_in_use_);
  require_scalar(spec_);
  Spectrum theta(1, geometry_of(spec_.flow));
  set_from_values(theta, values, transform(), "the scalar");
  set_wall_values(theta, spec_.scalar);
  batch_->replace_field(0, theta, components_of(spec_.flow));
  *budget_ = {spec_, batch_->state(0), Squares::of(present_state(*batch_), spec_), OnBlowUp::warn};
}

void Simulation::set_velocity(std::span<const double> values) {
  const InUse use(is_in_use_);
  Spectrum u(components_of(spec_.flow), geometry_of(spec_.flow));
  set_from_values(u, values, transform(), "the velocity");
  warn_if_divergent(u, spec_.flow);
  project(u, spec_.flow);
  set_flow_rate(u, spec_.flow);
  require_forceable(u, spec_);
  batch_->replace_field(0, u, 0);
  const Squares squares =
      has_scalar_field(spec_) ? Squares::of(present_state(*batch_), spec_) : Squares{u.energy()};
  *budget_ = {spec_, batch_->state(0), squares, OnBlowUp::warn};
}

GridTransform& Simulation::transform() {
  if (!transform_) {
    transform_ = std::make_unique<GridTransform>(geometry_of(spec_.flow), hardware_.threads);
  }
  return *transform_;
}

MemoryNeed memory_need(const Case& spec, const Placement& placement) {
  return plan_run(completed(spec), placement, {}).need;
}

}  // namespace mzles
