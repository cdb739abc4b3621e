// Compiles a closure's models. CMake writes a file for each closure that includes this.
#pragma once

#include "generated/compiled_flows.hpp"
#include "src/closures/models.hpp"

namespace mzles {

template <class Closure>
ClosureModels models_of() {
  ClosureModels models{Closure::name};
  CompiledFlows::for_each([&]<class Flow>(Flow) {
    using Double = ModelMaker<Flow, DeviceFor<Flow, Device<double>>>;
    using Single = ModelMaker<Flow, DeviceFor<Flow, Device<float>>>;
    std::get<Double>(models.makers).template choose<Closure>();
    std::get<Single>(models.makers).template choose<Closure>();
  });
  return models;
}

}  // namespace mzles
