// The list of closures. Case files, both back ends, the self-test and the tests all read it.
#pragma once

#include "src/closures/channel/eddy_viscosity.hpp"
#include "src/closures/channel/plql_term.hpp"
#include "src/closures/channel/resolved_term.hpp"
#include "src/closures/dynamic_smagorinsky.hpp"
#include "src/closures/dynamic_tau.hpp"
#include "src/closures/finite_memory.hpp"
#include "src/closures/no_closure.hpp"
#include "src/closures/smagorinsky.hpp"
#include "src/closures/t_model.hpp"
#include "src/closures/tau_model.hpp"
#include "src/flows/flows.hpp"

namespace mzles {

using Closures = NamedList<NoClosure, TModel, TauModel, DynamicTau, FiniteMemory, Smagorinsky,
                           DynamicSmagorinsky>;

template <class Flow, class Device>
std::unique_ptr<RightHandSide<Device>> make_terms(Device& device, const ClosureSettings& settings) {
  std::unique_ptr<RightHandSide<Device>> terms;
  Closures::with(settings.type, [&]<class Closure>(Closure) {
    terms = std::make_unique<typename Closure::template Model<Device, Flow>>(device, settings);
  });
  return terms;
}

}  // namespace mzles
