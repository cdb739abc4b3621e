// The order of the calls in a step of a periodic flow.
#pragma once

#include "kernels/periodic/splitting.hpp"
#include "src/stepping/device_engine.hpp"
#include "src/stepping/equation.hpp"
#include "src/stepping/stages.hpp"

namespace mzles {

template <class DeviceType>
class Stepper {
 public:
  using Device = DeviceType;
  using Real = typename Device::Real;

  Stepper(Device& device, const EngineSpec& spec)
      : device_(&device),
        equation_(make_equation(device, spec)),
        stages_(equation_->terms(), equation_->components(), spec.scheme) {
    if (spec.splits_closure) {
      EngineSpec unclosed = spec;
      unclosed.closure = {"none", {}};
      unclosed.filtered_modes = {};
      unclosed_ = make_equation(device, unclosed);
      drains_ = device.template buffer<Sums<2>>(device.members());
    }
  }

  const Stages<Device>& stages() const { return stages_; }

  void clear_new_members() { stages_.clear_new_members(); }

  void runge_kutta_step() {
    if (unclosed_) {
      apply_closure(true);
    }
    Equation<Device>& staged = unclosed_ ? *unclosed_ : *equation_;
    for (const RungeKuttaStage& stage : runge_kutta_stages) {
      run_stage(staged, false, stage.start == 0 && !unclosed_, stage.end,
                RungeKuttaUpdate<Real>{stages_.fields(staged.terms()), stages_.q(), stage});
    }
  }

  void adams_bashforth_step() {
    run_stage(*equation_, true, true, 1, AdamsBashforthUpdate<Real>{stages_.fields()});
  }

  void settle() { apply_closure(false); }

  void evaluate() { equation_->evaluate(stages_.state().view(), stages_.states().data()); }

  void measure(ShellSums* shells) {
    equation_->measure(stages_.state().view(), stages_.states().data(), shells);
  }

 private:
  template <class Update>
  void run_stage(Equation<Device>& equation, bool is_multistep, bool is_first, double end,
                 const Update& update) {
    equation.evaluate(stages_.state().view(), stages_.states().data());
    device_->for_each_member_then_mode(
        stages_.control(equation.terms(), is_multistep, is_first, end), stages_.state().band,
        update);
  }

  void apply_closure(bool begins_step) {
    const StageFields<Real> fields = stages_.fields();
    equation_->evaluate(fields.u, fields.states);
    device_->reduce(fields.u.band, DrainTerms<Real>{fields.u, fields.w}, drains_.data());
    SplitControl control{stages_.control(equation_->terms(), false, begins_step, 0),
                         drains_.data()};
    control.stability = {control.stability.advection, euler_reach, true};
    device_->for_each_member_then_mode(control, fields.u.band,
                                       ApplyClosure<Real>{fields.states, fields.u, fields.w});
  }

  Device* device_;
  std::unique_ptr<Equation<Device>> equation_;
  Stages<Device> stages_;
  std::unique_ptr<Equation<Device>>
      unclosed_;  // for the stages, where the closure acts between steps
  Buffer<Sums<2>> drains_;
};

template <class Device>
using PeriodicEngine = DeviceEngine<Stepper<Device>>;

}  // namespace mzles
