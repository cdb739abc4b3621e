// The order of the calls in a step of a periodic flow.
#pragma once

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
        stages_(equation_->terms(), equation_->components(), spec.scheme) {}

  const Stages<Device>& stages() const { return stages_; }

  void runge_kutta_step() {
    for (const RungeKuttaStage& stage : runge_kutta_stages) {
      run_stage(false, stage.start == 0, stage.end,
                RungeKuttaUpdate<Real>{stages_.fields(), stages_.q(), stage});
    }
  }

  void adams_bashforth_step() {
    run_stage(true, true, 1, AdamsBashforthUpdate<Real>{stages_.fields()});
  }

  void measure(ShellSums* shells) {
    equation_->measure(stages_.state().view(), stages_.states().data(), shells);
  }

 private:
  template <class Update>
  void run_stage(bool is_multistep, bool is_first, double end, const Update& update) {
    equation_->evaluate(stages_.state().view(), stages_.states().data());
    device_->for_each_member_then_mode(stages_.control(is_multistep, is_first, end),
                                       stages_.state().band, update);
  }

  Device* device_;
  std::unique_ptr<Equation<Device>> equation_;
  Stages<Device> stages_;
};

template <class Device>
using PeriodicEngine = DeviceEngine<Stepper<Device>>;

}  // namespace mzles
