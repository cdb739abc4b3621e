// Which engines a flow has. Only what is named here is compiled for it.
#pragma once

#include <stdexcept>

#include "src/analysis/comparison_engine.hpp"
#include "src/analysis/orthogonal_engine.hpp"
#include "src/gradients/device_gradients.hpp"
#include "src/module/contents.hpp"
#include "src/stepping/device_engine.hpp"

namespace mzles {

template <class Base, template <class, class> class DeviceKind, class Flow, class Spec>
std::unique_ptr<Base> make_in_its_precision(const Spec& spec, const DeviceChoice& choice) {
  if (spec.is_single) {
    return std::make_unique<DeviceKind<DeviceFor<Flow, Device<float>>, Flow>>(spec, choice);
  }
  return std::make_unique<DeviceKind<DeviceFor<Flow, Device<double>>, Flow>>(spec, choice);
}

template <class Flow>
std::unique_ptr<Engine> FlowEngines<Flow>::make(const EngineSpec& spec,
                                                const DeviceChoice& choice) {
  return make_in_its_precision<Engine, DeviceEngine, Flow>(spec, choice);
}

template <class Flow>
std::unique_ptr<OrthogonalEngine> FlowEngines<Flow>::make(
    [[maybe_unused]] const OrthogonalSpec& spec, [[maybe_unused]] const DeviceChoice& choice) {
  if constexpr (is_walled<Flow>) {
    throw std::invalid_argument("there is no orthogonal ODE between walls");
  } else {
    return make_in_its_precision<OrthogonalEngine, DeviceOrthogonal, Flow>(spec, choice);
  }
}

/// Always in double precision: s is the small difference of two large terms, and it is formed once.
template <class Flow>
std::unique_ptr<ComparisonEngine> FlowEngines<Flow>::make(
    [[maybe_unused]] const ComparisonSpec& spec, [[maybe_unused]] const DeviceChoice& choice) {
  if constexpr (is_walled<Flow> && has_scalar<Flow>) {
    throw std::invalid_argument("a scalar between walls has no comparison");
  } else {
    return std::make_unique<DeviceComparison<DeviceFor<Flow, Device<double>>, Flow>>(spec, choice);
  }
}

template <class Device, class Flow>
std::unique_ptr<GradientEngine> make_gradients(
    [[maybe_unused]] const typename Device::Context& context,
    [[maybe_unused]] WatchedStepper<typename Device::Real>& stepper, const EngineSpec& spec) {
  if (!spec.gradients) {
    return nullptr;
  }
  if constexpr (is_walled<Flow> || has_scalar<Flow>) {
    throw std::invalid_argument("this flow has no gradients");
  } else {
    return std::make_unique<DeviceGradients<Device, Flow>>(context, stepper, spec, *spec.gradients);
  }
}

}  // namespace mzles
