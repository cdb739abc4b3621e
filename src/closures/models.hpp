// A closure's models on this module's back end: one for each precision and each flow that it takes.
#pragma once

#include <tuple>

#include "kernels/device.hpp"
#include "src/closures/right_hand_side.hpp"
#include "src/flows/flows.hpp"

namespace mzles {

template <class Closure>
inline constexpr bool refuses_channel = requires { Closure::why_not_in_channel; };

template <class Flow, class Device>
struct ModelMaker {
  std::unique_ptr<RightHandSide<Device>> (*make)(Device&, const ClosureSettings&) = nullptr;

  template <class Closure>
  void choose() {
    if constexpr (!(std::is_same_v<Flow, Channel> && refuses_channel<Closure>)) {
      make = [](Device& device,
                const ClosureSettings& settings) -> std::unique_ptr<RightHandSide<Device>> {
        return std::make_unique<typename Closure::template Model<Device, Flow>>(device, settings);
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

template <class Closure>
ClosureModels models_of() {
  ClosureModels models{Closure::name};
  std::apply([](auto&... maker) { (maker.template choose<Closure>(), ...); }, models.makers);
  return models;
}

}  // namespace mzles
