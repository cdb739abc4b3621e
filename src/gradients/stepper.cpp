#include "mzles/stepper.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <cmath>
#include <tuple>

#include "mzles/error.hpp"
#include "src/backends/choice.hpp"
#include "src/case/closure_keys.hpp"
#include "src/flows/geometry_of.hpp"
#include "src/gradients/crossing_values.hpp"
#include "src/gradients/stepper_rules.hpp"
#include "src/gradients/tape_plan.hpp"
#include "src/stepping/batch.hpp"

namespace mzles {
namespace {

constexpr Index most_steps = 1'000'000'000;

void check_steps(Index steps) {
  if (steps < 0 || steps > most_steps) {
    throw InputError(fmt::format("steps must be from 0 to {}, not {}", most_steps, steps));
  }
}

bool covers(const GradientSpec& has, const GradientSpec& wanted) {
  return has.has_tangent >= wanted.has_tangent && has.has_adjoint >= wanted.has_adjoint &&
         has.has_force >= wanted.has_force && has.takes_gpu_values >= wanted.takes_gpu_values &&
         has.tapes_for_viscosity >= wanted.tapes_for_viscosity && has.parts >= wanted.parts &&
         has.closure_parts >= wanted.closure_parts && has.checkpoints >= wanted.checkpoints;
}

std::string field_called(Index member, Index members) {
  return members > 1 ? fmt::format("field {} of the batch", member) : "the field";
}

template <class... Values>
bool any_on_gpu(const Values&... values) {
  return (values.is_on_gpu || ...);
}

}  // namespace

class Stepper::Driver {
 public:
  Driver(const Case& spec, const Hardware& hardware)
      : spec_(differentiable(spec)),
        placement_(choose_backend_for(mode_count(spec_.flow), hardware)),
        crossing_(spec_.flow, placement_),
        depth_(scheme_named(spec_.time.scheme).depth) {}

  const Case& spec() const { return spec_; }
  const Placement& placement() const { return placement_; }

  GradientSpec needs_of(Work work, Index members, Index steps, bool by_viscosity, bool has_force,
                        bool takes_gpu_values) const {
    check_steps(steps);
    const auto linear = declaration_of(spec_.flow).fields[0].linear;
    GradientSpec needs{.form = closure_named(spec_.closure.type).form,
                       .by_viscosity = {linear(1).diffusivity - linear(0).diffusivity,
                                        linear(1).hyperdiffusivity - linear(0).hyperdiffusivity},
                       .has_tangent = work == Work::jvp,
                       .has_adjoint = work == Work::vjp,
                       .has_force = has_force,
                       .tapes_for_viscosity = by_viscosity && work != Work::advance,
                       .takes_gpu_values = takes_gpu_values};
    if (work == Work::jvp) {
      needs.parts = 1;
      needs.closure_parts = needs.form != ClosureForm::none ? 1 : 0;
    } else if (work == Work::vjp) {
      const StepShape shape = step_shape(members, by_viscosity);
      const TapePlan plan(steps, shape);
      needs.parts = shape.parts_in(plan.length());
      needs.closure_parts = shape.closure_parts_in(plan.length());
      needs.checkpoints = plan.segments() - 1;
    }
    return needs;
  }

  std::unique_ptr<Engine> planned(const GradientSpec& needs, Index members) const {
    return make_engine(spec_, members, placement_, {}, needs);
  }

  void advance(const Inputs& inputs, const Span& span, const ValuesToFill& end) {
    const Index members = checked(inputs, end);
    prepare(Work::advance, inputs, span, members, end.is_on_gpu);
    take_steps(0, span.steps, span, Following::nothing);
    hand_over_end(span, end);
  }

  void jvp(Inputs inputs, const Inputs& tangent, const Span& span, const ValuesToFill& end,
           const ValuesToFill& end_change) {
    const Index members = checked(inputs, end);
    crossing_.check(end_change, members, "the room for the tangent");
    check_keys(tangent.keys, spec_, members);
    if (tangent.force.size > 0 && inputs.force.size == 0) {
      throw InputError("the force has a tangent but no value; give a force, if only of zeros");
    }
    if (tangent.keys.contains(viscosity_key)) {
      inputs.keys.try_emplace(viscosity_key, 1, spec_.flow.viscosity);
    }
    prepare(Work::jvp, inputs, span, members,
            any_on_gpu(end, end_change, tangent.velocity, tangent.force));
    send_or_clear(tangent.velocity, Register::change, "the tangent");
    send_or_clear(tangent.force, Register::force_change, "the force's tangent");
    std::vector<KeyChanges> changes(members);
    for (const auto& [key, numbers] : tangent.keys) {
      for (Index member = 0; member < members; ++member) {
        changes[member].*change_of(key) = number_for(numbers, member);
      }
    }
    gradients().start_changes(changes);
    take_steps(0, span.steps, span, Following::tangent);
    hand_over_end(span, end);
    hand_over_change(Register::change, end_change);
  }

  Tape vjp(const Inputs& inputs, const Span& span, const ValuesToFill& end) {
    record(inputs, span, checked(inputs, end), end.is_on_gpu);
    hand_over_end(span, end);
    taped_call_ = call_of(inputs, span);
    tapes_made_ = tapes_made_ % static_cast<std::int32_t>(Tape::last) + 1;
    return tape_ = static_cast<Tape>(tapes_made_);
  }

  Keys pull(const Inputs& inputs, const Span& span, Tape tape, const GivenValues& cotangent,
            const ValuesToFill& velocity_gradient, const ValuesToFill& force_gradient) {
    const Index members = checked(inputs, velocity_gradient);
    crossing_.check(cotangent, members, "the cotangent");
    if (force_gradient.size > 0) {
      crossing_.check(inputs.force, members, "the force");
      crossing_.check(force_gradient, members, "the room for the force's gradient");
    }
    const bool on_gpu = any_on_gpu(cotangent, velocity_gradient, force_gradient);
    if (tape == Tape::none || tape != tape_ || taped_call_ != call_of(inputs, span) ||
        !serves(needs_of(Work::vjp, inputs, span, on_gpu), members)) {
      record(inputs, span, members, on_gpu);
      require_arrival(span);
    }
    tape_ = Tape::none;
    crossing_.send(cotangent, gradients(), Register::change, "the cotangent");
    gradients().clear(Register::force_change);
    gradients().start_changes(std::vector<KeyChanges>(members));
    gradients().unwind();
    const TapePlan plan = plan_of(inputs, span);
    for (Index segment = plan.segments() - 2; segment >= 0; --segment) {
      gradients().restore(segment);
      take_steps(plan.first_step(segment), plan.first_step(segment + 1), span, Following::tape);
      gradients().unwind();
    }
    hand_over_change(Register::change, velocity_gradient);
    if (force_gradient.size > 0) {
      hand_over_change(Register::force_change, force_gradient);
    }
    return key_gradients(inputs.keys);
  }

  /// Its transpose if there is a cotangent.
  void term(Term term, const GivenValues& velocity, const GivenValues* cotangent,
            const ValuesToFill& values) {
    if (term == Term::w && spec_.closure.type == "none") {
      throw InputError("the case has no closure, and so no term w; set closure.type");
    }
    const Inputs inputs{velocity};
    const Index members = checked(inputs, values);
    const FieldName name = term == Term::b ? FieldName::b : FieldName::w;
    prepare(Work::vjp, inputs, {0}, members,
            values.is_on_gpu || (cotangent != nullptr && cotangent->is_on_gpu));
    if (cotangent != nullptr) {
      crossing_.check(*cotangent, members, "the cotangent");
      crossing_.send(*cotangent, gradients(), Register::change, "the cotangent");
      gradients().pull_term(name);
    } else {
      gradients().form_term(name);
    }
    hand_over_change(Register::change, values);
  }

 private:
  GradientEngine& gradients() { return *batch_->engine().gradients(); }

  /// All of a call but its fields.
  using Call = std::tuple<Index, std::optional<double>, Keys, std::size_t>;

  static Call call_of(const Inputs& inputs, const Span& span) {
    return {span.steps, span.time, inputs.keys, inputs.force.size};
  }

  static double KeyChanges::* change_of(const std::string& key) {
    return key == viscosity_key ? &KeyChanges::viscosity : &KeyChanges::constant;
  }

  StepShape step_shape(Index members, bool by_viscosity) const {
    return {std::ssize(runge_kutta_stages_of(spec_)),
            depth_,
            spec_.closure.type != "none",
            splits_closure(spec_),
            by_viscosity,
            static_cast<double>(
                bytes_of<double>(members * components_of(spec_.flow) * crossing_.points()))};
  }

  TapePlan plan_of(const Inputs& inputs, const Span& span) const {
    return {span.steps, step_shape(batch_->members(), inputs.keys.contains(viscosity_key))};
  }

  GradientSpec needs_of(Work work, const Inputs& inputs, const Span& span, bool on_gpu) const {
    return needs_of(work, crossing_.members_in(inputs.velocity), span.steps,
                    inputs.keys.contains(viscosity_key), inputs.force.size > 0,
                    on_gpu || any_on_gpu(inputs.velocity, inputs.force));
  }

  bool serves(const GradientSpec& needs, Index members) const {
    return batch_ && batch_->members() == members && covers(held_, needs);
  }

  /// Gives the number of members.
  Index checked(const Inputs& inputs, const ValuesToFill& result) const {
    const Index members = crossing_.members_in(inputs.velocity);
    crossing_.check(result, members, "the room for the result");
    if (inputs.force.size > 0) {
      crossing_.check(inputs.force, members, "the force");
    }
    check_keys(inputs.keys, spec_, members);
    check_key_values(inputs.keys, spec_);
    return members;
  }

  /// Leaves the device at the start of the steps.
  void prepare(Work work, const Inputs& inputs, const Span& span, Index members, bool on_gpu) {
    const double start = span.time.value_or(spec_.time.start);
    if (!std::isfinite(start) || start < 0) {
      throw InputError(fmt::format("the time must be a finite number, 0 or above, not {}", start));
    }
    tape_ = Tape::none;
    const GradientSpec needs = needs_of(work, inputs, span, on_gpu);
    if (!serves(needs, members)) {
      batch_.reset();
      batch_ = std::make_unique<Batch>(members, planned(needs, members));
      held_ = needs;
    }
    Case own = spec_;
    own.time.start = start;
    for (Index member = 0; member < members; ++member) {
      for (const auto& [key, numbers] : inputs.keys) {
        set_key(own, key, number_for(numbers, member));
      }
      batch_->assign(member, own);
      batch_->aim_at(member, start + static_cast<double>(span.steps) * own.time.dt.value_or(0));
    }
    batch_->poll();
    require_range(crossing_.send(inputs.velocity, gradients(), Register::state, "the velocity"));
    require_forced_modes(span);
    if (needs.has_force) {
      crossing_.send(inputs.force, gradients(), Register::force, "the force");
    }
    gradients().start(needs.has_force, needs.tapes_for_viscosity);
  }

  /// A run scales such a field. Here the sums of |w|^2 would leave single precision.
  void require_range(const std::vector<double>& squares) const {
    const bool is_single = spec_.compute.precision == "single" || spec_.closure.precision;
    if (!is_single || (!splits_closure(spec_) && held_.form != ClosureForm::germano)) {
      return;
    }
    const double k2 = squared(geometry_of(spec_.flow).corner());
    for (const double square : squares) {
      if (square > 0 && std::abs(std::log10(square * square * square * k2 * k2)) > 26) {
        throw InputError(fmt::format(
            "with an rms velocity of {:.3g}, this closure is beyond the range of single precision; "
            R"(choose units in which that is near 1, or set compute.precision = "double" and )"
            "remove closure.precision",
            std::sqrt(square)));
      }
    }
  }

  void require_forced_modes(const Span& span) {
    if (span.steps > 0 && batch_->state(0).forcing_power > 0 &&
        std::ranges::min(gradients().squares(Register::state, true)) == 0) {
      throw InputError(
          "a field has no energy in the forced modes, where a force of constant power has no "
          "value and no gradient; give it some, or choose another forcing.type");
    }
  }

  void send_or_clear(const GivenValues& values, Register to, std::string_view name) {
    if (values.size == 0) {
      gradients().clear(to);
    } else {
      crossing_.check(values, batch_->members(), name);
      crossing_.send(values, gradients(), to, name);
    }
  }

  void take_steps(Index first, Index end, const Span& span, Following following) {
    gradients().follow(following);
    for (Index step = first; step < end; ++step) {
      if (span.keep_going && !span.keep_going()) {
        throw RunError("the steps were stopped");
      }
      batch_->engine().step(depth_ > 0 && step >= depth_);
    }
    if (first < end && end == span.steps && splits_closure(spec_)) {
      batch_->engine().finish_split();
    }
  }

  void record(const Inputs& inputs, const Span& span, Index members, bool on_gpu) {
    prepare(Work::vjp, inputs, span, members, on_gpu);
    const TapePlan plan = plan_of(inputs, span);
    for (Index segment = 0; segment < plan.segments(); ++segment) {
      const bool is_last = segment + 1 == plan.segments();
      if (!is_last) {
        gradients().save(segment);
      }
      take_steps(plan.first_step(segment), plan.first_step(segment + 1), span,
                 is_last ? Following::tape : Following::nothing);
    }
  }

  void require_arrival(const Span& span) {
    batch_->poll();
    const std::vector<double> squares = gradients().squares(Register::state, false);
    for (Index member = 0; member < batch_->members(); ++member) {
      const CaseState& state = batch_->state(member);
      const std::string name = field_called(member, batch_->members());
      if (state.fault == Fault::not_finite || !std::isfinite(squares[member])) {
        throw RunError(fmt::format("{} blew up by step {} of {}; lower time.dt", name,
                                   state.clock.step, span.steps));
      }
      if (state.fault == Fault::stalled) {
        throw RunError("time.dt is lost in the rounding of the time; start from an earlier one");
      }
      if (state.clock.time != state.target) {
        throw RunError(
            fmt::format("the forced modes of {} are so weak that a step would put in far more than "
                        "forcing.power; lower time.dt, or give them more energy",
                        name));
      }
    }
  }

  void hand_over_end(const Span& span, const ValuesToFill& end) {
    require_arrival(span);
    crossing_.fetch(gradients(), Register::state, end);
  }

  void hand_over_change(Register name, const ValuesToFill& values) {
    const std::vector<double> squares = gradients().squares(name, false);
    for (Index member = 0; member < batch_->members(); ++member) {
      if (!std::isfinite(squares[member])) {
        throw RunError(fmt::format(
            "the result for {} has outgrown the range of its numbers, as a derivative does in a "
            "chaotic flow; take fewer steps, or scale the input down",
            field_called(member, batch_->members())));
      }
    }
    crossing_.fetch(gradients(), name, values);
  }

  /// The device's inner product is a mean over the points, and the caller's a sum.
  Keys key_gradients(Keys keys) {
    const std::vector<KeyChanges> changes = gradients().key_changes();
    for (auto& [key, numbers] : keys) {
      std::ranges::fill(numbers, 0);
      for (std::size_t member = 0; member < changes.size(); ++member) {
        numbers[member % numbers.size()] +=
            static_cast<double>(crossing_.points()) * (changes[member].*change_of(key));
      }
    }
    return keys;
  }

  Case spec_;
  Placement placement_;
  ValueCrossing crossing_;
  Index depth_;
  std::unique_ptr<Batch> batch_;  // it is kept for as long as it serves the calls
  GradientSpec held_;
  Tape tape_ = Tape::none;
  Call taped_call_;
  std::int32_t tapes_made_ = 0;
};

Stepper::Stepper(const Case& spec, const Hardware& hardware)
    : driver_(std::make_unique<Driver>(spec, hardware)) {}
Stepper::Stepper(Stepper&&) noexcept = default;
Stepper& Stepper::operator=(Stepper&&) noexcept = default;
Stepper::~Stepper() = default;

std::vector<std::string> Stepper::keys() const {
  return differentiable_keys(driver_->spec());
}

const Placement& Stepper::placement() const {
  return driver_->placement();
}

std::size_t Stepper::memory_need(Work work, std::int64_t members, std::int64_t steps,
                                 const std::vector<std::string>& keys, bool has_force) const {
  if (members < 1) {
    throw InputError(fmt::format("a batch has at least one field, not {}", members));
  }
  for (const std::string& key : keys) {
    check_keys({{key, {0}}}, driver_->spec(), members);
  }
  const GradientSpec needs =
      driver_->needs_of(work, members, steps, std::ranges::count(keys, viscosity_key) > 0,
                        has_force, placement().hardware.backend == Backend::cuda);
  return driver_->planned(needs, members)->bytes();
}

void Stepper::advance(const Inputs& inputs, const Span& span, const ValuesToFill& end) {
  driver_->advance(inputs, span, end);
}

void Stepper::jvp(const Inputs& inputs, const Inputs& tangent, const Span& span,
                  const ValuesToFill& end, const ValuesToFill& end_change) {
  driver_->jvp(inputs, tangent, span, end, end_change);
}

Stepper::Tape Stepper::vjp(const Inputs& inputs, const Span& span, const ValuesToFill& end) {
  return driver_->vjp(inputs, span, end);
}

Stepper::Keys Stepper::pull(const Inputs& inputs, const Span& span, Tape tape,
                            const GivenValues& cotangent, const ValuesToFill& velocity_gradient,
                            const ValuesToFill& force_gradient) {
  return driver_->pull(inputs, span, tape, cotangent, velocity_gradient, force_gradient);
}

void Stepper::term(Term term, const GivenValues& velocity, const ValuesToFill& values) {
  driver_->term(term, velocity, nullptr, values);
}

void Stepper::pull_term(Term term, const GivenValues& velocity, const GivenValues& cotangent,
                        const ValuesToFill& gradient) {
  driver_->term(term, velocity, &cotangent, gradient);
}

}  // namespace mzles
