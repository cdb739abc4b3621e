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

inline ClosureTraits traits_of(const Case::Closure& closure) {
  ClosureTraits traits;
  Closures::with(closure.type, [&](auto entry) { traits = decltype(entry)::traits; });
  return traits;
}

/// Of the field that is stepped: the velocity's, then those of a closure's memory.
inline int stepped_components(const Case& spec) {
  return components_of(spec.flow) * (traits_of(spec.closure).has_memory ? 2 : 1);
}

template <class Flow, class Device>
std::unique_ptr<RightHandSide<Device>> make_terms(Device& device, const Case::Closure& settings) {
  std::unique_ptr<RightHandSide<Device>> terms;
  Closures::with(settings.type, [&]<class Closure>(Closure) {
    terms = std::make_unique<typename Closure::template Model<Device, Flow>>(device, settings);
  });
  return terms;
}

}  // namespace mzles
