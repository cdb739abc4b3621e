// How a gradient follows the stepper. It needs nothing of the stepper's types but this.
#pragma once

#include "kernels/core/scheme_stage.hpp"
#include "kernels/core/splitting.hpp"
#include "kernels/core/tendency.hpp"
#include "kernels/device.hpp"
#include "src/stepping/gradient_engine.hpp"

namespace mzles {

/// A stage, or the turn of a closure that acts between the steps.
struct StepPart {
  SchemeStage stage = {};
  bool is_split = false;
};

template <class Real>
class StepWatcher {
 public:
  StepWatcher() = default;
  StepWatcher(const StepWatcher&) = delete;
  StepWatcher& operator=(const StepWatcher&) = delete;
  virtual ~StepWatcher() = default;

  /// u is still that of the part's start, and b has none of the listed terms yet.
  virtual void before_update(const StepPart& part, const Tendency<Real>& nonlinear) = 0;
  /// There are `drains` between the steps alone.
  virtual void after_update(const ClosureFit* fits, const DrainSums* drains) = 0;
};

template <class Real>
class WatchedStepper {
 public:
  struct Registers {
    Field<Real> u;
    Field<Real> q;
    Field<Real> samples;
    Buffer<CaseState> cases;
  };

  WatchedStepper() = default;
  WatchedStepper(const WatchedStepper&) = delete;
  WatchedStepper& operator=(const WatchedStepper&) = delete;
  virtual ~WatchedStepper() = default;

  virtual Registers registers() const = 0;
  /// It sees all that follows.
  virtual void set_watcher(StepWatcher<Real>* watcher) = 0;
  /// b and w.
  virtual Tendency<Real> nonlinear() = 0;
};

/// In the memory of the stepper's device, or null if the spec wants none. It is defined in
/// src/module/flow_engines.hpp.
template <class Device, class Flow>
std::unique_ptr<GradientEngine> make_gradients(const typename Device::Context& context,
                                               WatchedStepper<typename Device::Real>& stepper,
                                               const EngineSpec& spec);

}  // namespace mzles
