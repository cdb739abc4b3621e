// The order of the calls in a step. Nothing here depends on a value in device memory, so a step
// is the same sequence every time and can be replayed as a graph.
#pragma once

#include "src/stepping/equation.hpp"
#include "src/stepping/schemes.hpp"

namespace mzles {

template <class Device>
class Stepper {
  using Real = typename Device::Real;

 public:
  Stepper(Device& device, Equation<Device>& equation, const Scheme& scheme)
      : device_(&device),
        equation_(&equation),
        terms_(&equation.terms()),
        scheme_(scheme),
        u_(device.field(terms_->b().components, terms_->b().band)),
        q_(device.field(u_.components, u_.band)),
        samples_(device.field(scheme.depth * u_.components, u_.band)),
        states_(device.template buffer<CaseState>(device.members())) {}

  const Field<Real>& state() const { return u_; }
  const Field<Real>& samples() const { return samples_; }
  const Buffer<CaseState>& states() const { return states_; }

  void runge_kutta_step() {
    device_->replay(runge_kutta_graph_, [this] {
      for (const RungeKuttaStage& stage : runge_kutta_stages) {
        run_stage(false, stage.start == 0, stage.end,
                  RungeKuttaUpdate<Real>{fields(), q_.view(), stage});
      }
    });
  }

  void adams_bashforth_step() {
    device_->replay(adams_bashforth_graph_,
                    [this] { run_stage(true, true, 1, AdamsBashforthUpdate<Real>{fields()}); });
  }

 private:
  StageFields<Real> fields() const {
    return {states_.data(),     equation_->velocity_components(),
            u_.view(),          terms_->b().view(),
            terms_->w().view(), samples_.view()};
  }

  template <class Update>
  void run_stage(bool is_multistep, bool is_first, double end, const Update& update) {
    equation_->evaluate(u_.view(), states_.data());
    device_->for_each_member(StageControl{states_.data(), terms_->rates().data(),
                                          terms_->strengths().data(), scheme_.stability,
                                          scheme_.depth, is_multistep, is_first, end});
    device_->for_each_mode(u_.band, update);
  }

  Device* device_;
  Equation<Device>* equation_;
  const RightHandSide<Device>* terms_;
  Scheme scheme_;
  Field<Real> u_;
  Field<Real> q_;
  Field<Real> samples_;
  Buffer<CaseState> states_;
  typename Device::Graph runge_kutta_graph_;
  typename Device::Graph adams_bashforth_graph_;
};

}  // namespace mzles
