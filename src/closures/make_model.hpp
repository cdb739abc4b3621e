// Chooses a closure's model by its name.
#pragma once

#include <memory>
#include <stdexcept>

#include "generated/listed_models.hpp"

namespace mzles {

template <class Flow, class Device>
std::unique_ptr<ClosureModel<Device, Flow>> make_model(Device& device,
                                                       ResolvedTerm<Device, Flow>& resolved,
                                                       const ClosureSettings& settings) {
  for (const ClosureModels& closure : listed_models()) {
    const auto make = std::get<ModelMaker<Flow, Device>>(closure.makers).make;
    if (closure.name == settings.type && make != nullptr) {
      return make(device, resolved, settings);
    }
  }
  throw std::invalid_argument("this flow has no closure called " + settings.type);
}

}  // namespace mzles
