// A closure's models on this module's back end: one for each precision and each flow that it takes.
#pragma once

#include <tuple>

#include "kernels/device.hpp"
#include "src/closures/closure_model.hpp"
#include "src/flows/flows.hpp"

namespace mzles {

template <class Closure, class Flow>
inline constexpr bool refuses =
    (is_walled<Flow> && requires { Closure::why_not_in_channel; }) ||
    (Flow::is_line && requires { Closure::why_not_on_a_line; }) ||
    (Flow::velocities == 2 && requires { Closure::why_not_in_plane; }) ||
    (has_scalar<Flow> && requires { Closure::why_not_with_scalar; });

template <class Flow, class Device>
struct ModelMaker {
  std::unique_ptr<ClosureModel<Device, Flow>> (*make)(Device&, ResolvedTerm<Device, Flow>&,
                                                      const ClosureSettings&) = nullptr;

  template <class Closure>
  void choose() {
    if constexpr (!refuses<Closure, Flow>) {
      make = [](Device& device, ResolvedTerm<Device, Flow>& resolved,
                const ClosureSettings& settings) -> std::unique_ptr<ClosureModel<Device, Flow>> {
        return std::make_unique<typename Closure::template Model<Device, Flow>>(device, resolved,
                                                                                settings);
      };
    }
  }
};

template <class... Flow>
using ModelMakers = std::tuple<ModelMaker<Flow, DeviceFor<Flow, Device<double>>>...,
                               ModelMaker<Flow, DeviceFor<Flow, Device<float>>>...>;

struct ClosureModels {
  std::string_view name;
  Flows::Into<ModelMakers> makers = {};
};

/// The makers of the flows that this build leaves out stay null.
template <class Closure>
ClosureModels models_of();

}  // namespace mzles
