// The order of the calls in a step, for every flow and scheme.
#pragma once

#include <span>
#include <type_traits>

#include "kernels/core/splitting.hpp"
#include "src/stepping/equation.hpp"
#include "src/stepping/error_control.hpp"
#include "src/stepping/periodic_domain.hpp"
#include "src/stepping/step_watcher.hpp"
#include "src/stepping/walled_domain.hpp"

namespace mzles {

template <class Device, class Flow>
class DeviceStepper final : public WatchedStepper<typename Device::Real> {
  using Real = typename Device::Real;

 public:
  using Domain =
      std::conditional_t<is_walled<Flow>, WalledDomain<Device, Flow>, PeriodicDomain<Device, Flow>>;

  DeviceStepper(Device& device, const EngineSpec& spec)
      : scheme_(spec.scheme),
        stages_(spec.stages),
        splits_closure_(spec.splits_closure),
        pairs_steps_(spec.shifts_phase),
        equation_(device, spec),
        state_(device, spec),
        domain_(device, state_, spec),
        error_control_(device, state_, spec),
        backup_(device, spec.can_reject_steps),
        drains_(device.template buffer<DrainSums>(field_count<Flow> * device.members())),
        members_(device.members()) {
    backup_.cover(state_.u());
    backup_.cover(state_.samples());
    domain_.add_to(backup_);
  }

  const Equation<Device, Flow>& equation() const { return equation_; }
  const State<Device>& state() const { return state_; }
  Domain& domain() { return domain_; }

  typename WatchedStepper<Real>::Registers registers() const override {
    return {state_.u(), state_.q(), state_.samples(), state_.cases()};
  }
  void set_watcher(StepWatcher<Real>* watcher) override { watcher_ = watcher; }
  bool is_watched() const { return watcher_ != nullptr; }
  Tendency<Real> nonlinear() override {
    domain_.lift();
    return equation_.nonlinear(u(), cases());
  }

  void clear_new_members() {
    state_.clear_new_members();
    domain_.clear_new_members();
  }

  /// If the fields were just measured, a closure that acts between steps is at hand.
  void step(bool is_multistep, bool is_measured) {
    if (!is_multistep) {  // which is accepted in its one stage
      backup_.save(cases());
    }
    if (error_control_.is_on()) {
      error_control_.find_frames();
    }
    if (splits_closure_) {
      apply_closure(true, is_measured);
      equation_.begin_step(cases());
    }
    const ClosureFit* forcing = nullptr;
    for (const SchemeStage& stage :
         is_multistep ? std::span(&multistep_stage, 1) : std::span<const SchemeStage>(stages_)) {
      const bool begins_step = stage.start == 0 && !splits_closure_;
      domain_.lift();
      const bool adds_to_b = stage.start > 0 && stages_[0].carry != 0;
      const Tendency<Real> tendency =
          with_models(splits_closure_ ? equation_.unclosed(u(), cases())
                                      : equation_.nonlinear(u(), cases(), adds_to_b),
                      {stage}, begins_step);
      domain_.update(stage, control(tendency, is_multistep, begins_step, stage.end), tendency,
                     forces(), error_control_.estimate());
      if (is_watched()) {
        watcher_->after_update(tendency.fits, nullptr);
      }
      forcing = tendency.force_fits;
      if (begins_step) {
        equation_.begin_step(cases());
      }
    }
    if (error_control_.is_on()) {
      error_control_.judge(forcing != nullptr ? forcing : equation_.closure().fits().data());
    }
    equation_.end_step(u(), cases());
    if (error_control_.is_on()) {
      reject_step();
    }
  }

  void reject_step() { backup_.reject(cases()); }

  /// Also where the closure is in every stage, as a case may have been stopped under the other
  /// rule.
  void finish_split() { apply_closure(false, false); }

  void evaluate() { equation_.with_models(nonlinear(), u(), cases(), false); }

  void measure(ShellSums* shells, Samplers<Real>& samplers) {
    const Tendency<Real> terms = equation_.with_measured_models(nonlinear(), u(), cases());
    domain_.measure(terms, forces(), shells);
    domain_.sample(terms, forces(), samplers);
  }

 private:
  FieldView<Real> u() const { return state_.u().view(); }
  CaseState* cases() const { return state_.cases().data(); }
  AddForces<Flow, Real> forces() const { return equation_.forces(u(), cases()); }

  StageControl control(const Tendency<Real>& tendency, bool is_multistep, bool begins_step,
                       double end) const {
    return {cases(),
            tendency.rates,
            tendency.fits,
            {scheme_.advection_reach, scheme_.diffusion_reach},
            scheme_.depth,
            is_multistep,
            begins_step,
            end,
            tendency.gains,
            error_control_.estimate().frames,
            pairs_steps_,
            tendency.scalar_fits,
            tendency.force_fits};
  }

  Tendency<Real> with_models(const Tendency<Real>& terms, const StepPart& part, bool begins_step) {
    if (is_watched()) {
      equation_.complete_b(u(), cases());
      watcher_->before_update(part, terms);
    }
    return equation_.with_models(terms, u(), cases(), begins_step);
  }

  void apply_closure(bool begins_step, bool is_formed) {
    if (!is_formed) {
      domain_.lift();
    }
    const Tendency<Real> tendency =
        with_models(is_formed ? equation_.last_closure() : equation_.closure_alone(u(), cases()),
                    {.is_split = true}, begins_step);
    SplitControl split{control(tendency, false, begins_step, 0), drains_.data(),
                       drains_.data() + members_};
    split.stability = {scheme_.advection_reach, euler_reach, true,
                       is_walled<Flow> && error_control_.is_on()};
    domain_.apply_closure(split, tendency, drains_.data());
    if (is_watched()) {
      watcher_->after_update(tendency.fits, drains_.data());
    }
  }

  Scheme scheme_;
  std::vector<SchemeStage> stages_;
  bool splits_closure_;
  bool pairs_steps_;
  Equation<Device, Flow> equation_;
  State<Device> state_;
  Domain domain_;
  ErrorControl<Device, Flow> error_control_;
  Backup<Device> backup_;
  Buffer<DrainSums> drains_;  // of each field in turn
  Index members_;
  StepWatcher<Real>* watcher_ = nullptr;
};

}  // namespace mzles
