#include "src/stepping/batch.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <set>

#include "kernels/core/step_size.hpp"
#include "mzles/error.hpp"
#include "src/backends/choice.hpp"
#include "src/case/key_table.hpp"
#include "src/case/scheme_declaration.hpp"
#include "src/flows/geometry_of.hpp"
#include "src/io/log.hpp"
#include "src/stepping/grid_closure.hpp"
#include "src/stepping/row_form.hpp"
#include "src/stepping/scaled_engine.hpp"

namespace mzles {
namespace {

/// A step that blows up errs by only about a tenth of its own size, and must still be rejected.
constexpr double largest_tolerance = 0.01;

/// Exact for a fixed step, and otherwise a guess from the last one.
double expected_steps(const CaseState& state, bool pairs_steps) {
  if (state.fixed_dt > 0) {
    return static_cast<double>(state.steps_left);
  }
  const Clock& clock = state.clock;
  return clock.allowed_dt > 0 ? adaptive_steps(state.target - clock.time, clock, pairs_steps) : 1;
}

std::array<FieldState, most_fields> field_states(const Case& spec) {
  std::array<FieldState, most_fields> states{};
  int first = 0;
  for (std::size_t i = 0; const FieldDeclaration& field : fields_of(spec)) {
    states.at(i++) = {
        static_cast<std::int16_t>(first), static_cast<std::int16_t>(first + field.components),
        field.boundary == Boundary::no_slip, false,
        field.linear != nullptr ? field.linear(spec.flow.viscosity) : LinearOperator{}};
    first += field.components;
  }
  if (has_scalar_field(spec)) {
    states[1].linear = diffusion_of(spec.scalar);
  }
  return states;
}

double fastest_diffusion(const CaseState& state) {
  return std::max(state.viscosity(), state.fields[1].linear.diffusivity);
}

/// The adaptive step must also follow what happens while the flow is at rest: a channel's start or
/// its decay, the waves of a term, and the growth of long waves. Those keep up short ones that
/// decay many times over in a step, which the integrating factor follows only with a step far below
/// the time of growth.
double least_rate_of(const CaseState& state) {
  const bool only_diffuses = state.velocity().has_walls && state.drive == 0;
  return std::max({state.holds_flow_rate ? 0 : 10 * std::sqrt(state.drive),
                   only_diffuses ? 100 * fastest_diffusion(state) : 0, 10 * state.term_frequency,
                   100 * state.velocity().linear.growth()});
}

/// A random force has no part in the estimate of the error. Between walls, viscosity is implicit
/// and of second order, and has none either. So the step must follow the decay of the shortest
/// waves along the walls, with a few across.
double unseen_rate_of(const Case& spec, const CaseState& state) {
  if (state.tolerance == 0) {
    return 0;
  }
  if (!has_walls(spec.flow)) {
    return effect_of_terms(spec).is_random ? 10 * state.term_frequency : 0;
  }
  constexpr double across = 2 * std::numbers::pi;
  const double k2 = squared(geometry_of(spec.flow).corner()) + across * across;
  return fastest_diffusion(state) * k2 / (16 * std::sqrt(state.tolerance));
}

}  // namespace

std::vector<SchemeStage> runge_kutta_stages_of(const Case& spec) {
  const Scheme& scheme = scheme_named(spec.time.scheme);
  return (scheme.depth == 0 ? scheme : scheme_named(declaration_of(spec.flow).scheme)).stages();
}

std::unique_ptr<Engine> make_engine(const Case& spec, Index members, const Placement& placement,
                                    const RankShare& share,
                                    const std::optional<GradientSpec>& gradients) {
  const RowForm form(spec);
  EngineSpec engine{declaration_of(spec.flow).bilinear,
                    fields_of(spec),
                    geometry_of(spec.flow, share),
                    spec.compute.precision == "single",
                    settings_of_model(spec.closure),
                    scheme_named(spec.time.scheme),
                    runge_kutta_stages_of(spec),
                    terms_of(spec),
                    spec.output.filtered_modes,
                    members,
                    splits_closure(spec),
                    form.summed_outputs()};
  engine.statistics = spec.output.statistics;
  engine.sampled_outputs = form.sampled_outputs();
  engine.gradients = gradients;
  engine.has_forces = may_have_forces(spec);
  engine.can_reject_steps = engine.has_tolerance = spec.time.tolerance.has_value();
  engine.has_scalar = has_scalar_field(spec);
  engine.has_single_closure = spec.closure.precision == "single";
  engine.shifts_phase = shifts_phase(spec.flow);
  engine.averages_closure = has_averaged(columns_of(spec.closure));
  const auto reuses_all = [](const SchemeStage& stage) { return stage.reuse == stage.keep; };
  if (engine.shifts_phase && spec.closure.type == "none" &&
      std::ranges::all_of(engine.stages, reuses_all)) {
    engine.stages = carried_in_b(engine.stages);
  }
  if (has_custom_closure(spec)) {
    engine.closure.host = make_grid_closure(spec, placement.hardware.threads);
  }
  if (spec.forcing.custom) {
    engine.host_force = make_grid_forcing(spec, placement.hardware.threads);
  }
  if (calls_host(spec)) {
    engine.can_reject_steps |= !engine.splits_closure;  // it may throw in any stage
  }
  const Module& module = module_for(placement);
  const auto make = [&](const EngineSpec& on_device) {
    return module.engine(on_device, choice_in_module(placement));
  };
  const bool is_scaled = (engine.is_single || engine.has_single_closure) && !gradients;
  return is_scaled ? in_own_units(engine, make) : make(engine);
}

Batch::Batch(const std::vector<Case>& cases, std::unique_ptr<Engine> engine)
    : Batch(std::ssize(cases), std::move(engine)) {
  for (Index member = 0; member < members(); ++member) {
    assign(member, cases[static_cast<std::size_t>(member)]);
  }
}

Batch::Batch(Index members, std::unique_ptr<Engine> engine)
    : engine_(std::move(engine)),
      states_(static_cast<std::size_t>(members)),
      traits_(states_.size()) {
  engine_->allocate();
}

void Batch::assign(Index member, const Case& spec) {
  warn_of_unbearable_step(spec);
  depth_ = scheme_named(spec.time.scheme).depth;
  pairs_steps_ = shifts_phase(spec.flow);
  has_scalar_ = has_scalar_field(spec);
  velocities_ = components_of(spec.flow);
  components_ = stepped_components(spec);
  length_ = 1 / geometry_of(spec.flow).shell_width();
  CaseState& state = states_[static_cast<std::size_t>(member)];
  state = {};
  state.is_new = is_used_;
  state.fields = field_states(spec);
  const LinearOperator& linear = state.velocity().linear;
  state.scalar_terms = scalar_terms_of(spec.scalar);
  state.friction = friction_of(spec);
  state.velocity().has_friction = state.friction.drag > 0 || state.friction.top_rate > 0;
  state.closure_constant = constant_of(spec.closure);
  for (std::size_t i = 0; const TermSettings& term : terms_of(spec)) {
    for (const Quantity& number : term.numbers) {
      state.term_numbers.at(i++) = number.value;
    }
  }
  const TermEffect effect = effect_of_terms(spec);
  state.forcing_power = effect.power;
  state.term_frequency = effect.frequency;
  traits_[static_cast<std::size_t>(member)] = {!has_walls(spec.flow) && !effect.changes_mean_flow,
                                               effect.speed};
  state.fixed_dt = spec.time.dt.value_or(0);
  state.cfl = spec.time.cfl.value_or(1);  // which binds no scheme
  state.tolerance = std::min(spec.time.tolerance.value_or(0), largest_tolerance);
  state.holds_flow_rate = spec.flow.bulk_velocity.has_value();
  state.drive = spec.flow.bulk_velocity.value_or(
      std::pow(spec.flow.re_tau.value_or(0) * spec.flow.viscosity, 2));
  state.wall_velocity = WallValues::of(wall_speeds(spec.flow));
  state.least_rate = least_rate_of(state);
  state.viscous_rate =
      has_walls(spec.flow)
          ? 0
          : std::max(linear.damping(squared(geometry_of(spec.flow).corner())), 0.0) +
                state.friction.drag + state.friction.top_rate;
  state.unseen_rate = unseen_rate_of(spec, state);
  state.seed = static_cast<std::uint32_t>(spec.initial.seed.value_or(1));
  state.statistics_from = spec.output.statistics_from.value_or(0);
  state.clock.time = spec.time.start;
  state.target = spec.time.start;
  states_changed_ = true;
}

void Batch::clear_new_members() {
  if (std::ranges::any_of(states_, &CaseState::is_new)) {
    send_states();
    engine_->clear_new_members();
    for (CaseState& state : states_) {
      state.is_new = false;
    }
    states_changed_ = true;
  }
}

void Batch::vacate(Index member) {
  CaseState& state = states_[static_cast<std::size_t>(member)];
  state.target = state.clock.time;
  state.must_finish_split = false;
  states_changed_ = true;
  is_used_ = true;
}

/// A channel's never changes, as its sums stay on the device. It moves at about 20 u_tau.
double Batch::typical_speed(const CaseState& state, const Spectrum& fields) const {
  if (fields.layers() > 1) {
    const double buoyant_speed =
        ScalarTerms::size_of(state.scalar_terms.buoyancy) > 0 ? state.term_frequency : 0;
    return std::max(
        state.holds_flow_rate ? state.drive : 20 * std::sqrt(state.drive),
        std::abs(state.wall_velocity.level) + std::abs(state.wall_velocity.slope) + buoyant_speed);
  }
  const LinearOperator& linear = state.velocity().linear;
  const double scalar_size =
      has_scalar_ ? std::sqrt(fields.part(velocities_, 1).sum_of_squares(1)) : 0;
  return std::max(
      {std::sqrt(fields.sum_of_squares(velocities_)),
       std::sqrt(ScalarTerms::size_of(state.scalar_terms.buoyancy) * length_ * scalar_size),
       std::cbrt(state.forcing_power * length_),
       std::sqrt(linear.growth() * std::abs(linear.diffusivity))});
}

void Batch::upload_state(Index member, const Spectrum& fields) {
  CaseState& state = states_[static_cast<std::size_t>(member)];
  state.mean_velocity = {};
  const Traits& traits = traits_[static_cast<std::size_t>(member)];
  if (traits.keeps_mean_flow) {
    for (int i = 0; i < velocities_ && fields.share().owns(0); ++i) {
      state.mean_velocity[axis_of(velocities_, i)] = fields.at(i, 0, 0, 0).re;
    }
    fields.share().add(state.mean_velocity);
  }
  states_changed_ = true;
  engine_->expect_speed(member, std::max(typical_speed(state, fields), traits.speed));
  engine_->upload(FieldName::state, member, fields);
}

void Batch::start_from(Index member, Spectrum velocity) {
  upload_state(member, std::move(velocity).with_components(components_));
}

void Batch::start_saving() {
  engine_->start_download(FieldName::state);
  if (depth_ > 0) {
    engine_->start_download(FieldName::samples);
  }
  engine_->start_sums_download();
}

Checkpoint Batch::finish_saving(Index member, const Clock& clock) {
  return {clock, engine_->finish_download(FieldName::state, member),
          depth_ > 0 ? engine_->finish_download(FieldName::samples, member) : Spectrum{},
          engine_->finish_sums_download(member)};
}

void Batch::restore(Index member, const Checkpoint& checkpoint) {
  upload_state(member, checkpoint.state);
  if (checkpoint.samples.components() > 0) {
    engine_->upload(FieldName::samples, member, checkpoint.samples);
  }
  if (!checkpoint.sums.empty()) {
    engine_->upload_sums(member, checkpoint.sums);
  }
  set_clock(member, checkpoint.clock);
}

void Batch::replace_field(Index member, const Spectrum& field, int first) {
  CaseState& state = states_[static_cast<std::size_t>(member)];
  engine_->start_download(FieldName::state);
  Spectrum whole = engine_->finish_download(FieldName::state, member);
  if (state.fault != Fault::none || !whole.is_finite()) {
    state.is_new = true;
    state.clock.closure_means = {};
    states_changed_ = true;
    clear_new_members();
    std::ranges::fill(whole.values(), Complex<double>{});
  }
  std::ranges::copy(field.values(), whole.values().begin() + first * whole.component_size());
  upload_state(member, whole);

  Clock clock = state.clock;
  clock.samples = 0;
  clock.next_dt = clock.last_error = 0;
  clock.split_lag = clock.unmet_rate = clock.rate = clock.top_speed = clock.largest_dt = 0;
  set_clock(member, clock);
  state.fault = Fault::none;
  state.must_finish_split = false;
}

void Batch::set_clock(Index member, const Clock& clock) {
  CaseState& state = states_[static_cast<std::size_t>(member)];
  state.clock = clock;
  state.target = clock.time;
  states_changed_ = true;
}

void Batch::aim_at(Index member, double time) {
  CaseState& state = states_[static_cast<std::size_t>(member)];
  Clock& clock = state.clock;
  const double span = time - clock.time;
  state.target = time;
  if (state.fixed_dt > 0) {
    // Late in a run, the rounding of the times must not add a step.
    const double rounding = 2 * std::numeric_limits<double>::epsilon() * time;
    state.steps_left = static_cast<Index>(steps_within(span - rounding, state.fixed_dt));
  }
  // Two outputs close together leave two samples too close to extrapolate from: start afresh.
  constexpr double largest_growth = 10;
  if (largest_growth * clock.dt < std::min(span, clock.allowed_dt)) {
    clock.samples = 0;
  }
  states_changed_ = true;
}

bool Batch::is_due() const {
  return std::ranges::any_of(states_, &CaseState::is_due);
}

void Batch::send_states() {
  if (states_changed_) {
    engine_->set_states(states_);
    states_changed_ = false;
  }
}

void Batch::launch(Index most_steps) {
  send_states();
  double steps = 0;
  Index missing_samples = 0;
  for (const CaseState& state : states_) {
    if (state.is_due()) {
      steps = std::max(steps, expected_steps(state, pairs_steps_));
      missing_samples = std::max(missing_samples, depth_ - state.clock.samples);
    }
  }
  most_steps = std::min(most_steps, engine_->steps_between_polls());
  burst_ = static_cast<Index>(std::min(steps, static_cast<double>(most_steps)));
  for (Index step = 0; step < burst_; ++step) {
    engine_->step(depth_ > 0 && step >= missing_samples);
  }
}

void Batch::poll() {
  send_states();
  engine_->poll(states_);
}

void Batch::finish_split() {
  if (std::ranges::any_of(states_, &CaseState::must_finish_split)) {
    send_states();
    engine_->finish_split();
    poll();
  }
}

void Batch::halt(Index member) {
  CaseState& state = states_[static_cast<std::size_t>(member)];
  state.target = state.clock.time;
  state.must_finish_split = state.clock.split_lag > 0 && state.fault == Fault::none;
  states_changed_ = true;
}

void Batch::halt() {
  for (Index member = 0; member < members(); ++member) {
    halt(member);
  }
  finish_split();
}

void Batch::advance_to(double time) {
  for (Index member = 0; member < std::ssize(states_); ++member) {
    aim_at(member, time);
  }
  while (is_due()) {
    launch();
    poll();
  }
  finish_split();
}

void Batch::start_measuring() {
  send_states();
  engine_->start_measuring();
}

void warn_of_unbearable_step(const Case& spec) {
  thread_local std::set<std::string> warned;
  const double cfl = spec.time.cfl.value_or(0);
  const double most =
      AdaptiveStep::safety * scheme_named(spec.time.scheme).advection_reach / std::numbers::pi;
  if (cfl > most && cfl != default_cfl && warned.insert(spec.time.scheme).second) {
    log_warning(
        "time.cfl = {} is more than {} can bear, so the step is held to a CFL number of {:.3g}; "
        "lower it to {:.2g}",
        cfl, spec.time.scheme, most, std::floor(100 * most) / 100);
  }
  const double tolerance = spec.time.tolerance.value_or(0);
  if (tolerance > largest_tolerance && warned.insert("tolerance").second) {
    log_warning(
        "time.tolerance = {} could let an unstable step pass, so it is held to {}; lower it",
        tolerance, largest_tolerance);
  }
}

}  // namespace mzles
