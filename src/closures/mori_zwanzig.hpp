// What the Mori-Zwanzig closures share, in any flow.
#pragma once

#include "src/closures/channel/plql_term.hpp"
#include "src/closures/plql_term.hpp"

namespace mzles {

/// A closure's own keys, followed by those that choose how PLQL is formed.
inline std::vector<ClosureKey> with_plql_keys(std::vector<ClosureKey> keys) {
  keys.push_back(
      {.name = "derivative", .fallback = "exact", .choices = {"exact", "finite-difference"}});
  keys.push_back({.name = "pressure", .fallback = false, .is_for_channel_alone = true});
  return keys;
}

/// Sets each member's fit to rule(state, rho).
template <class Rule, class Stiffness>
struct ApplyRule {
  const CaseState* states;
  Stiffness stiffness;
  ClosureFit* fits;

  MZLES_KERNEL void operator()(Index member) const {
    fits[member] = Rule::fit(states[member], stiffness(member));
    fits[member].likely_stiffness = Rule::fit(states[member], stiffness.likely(member)).stiffness;
  }
};

/// A closure c PLQL u whose c does not depend on the field.
template <class Rule, class Device, class Flow>
class PrescribedPlql : public PlqlClosure<Device, Flow> {
 public:
  using PlqlClosure<Device, Flow>::PlqlClosure;

  void evaluate(const FieldView<typename Device::Real>& u, const CaseState* states) override {
    auto stiffness = this->form_plql(u);
    for (int field = 0; field < field_count<Flow>; ++field) {
      this->device().for_each_member(ApplyRule<Rule, decltype(stiffness)>{
          states, for_field(stiffness, field, this->device().members()), this->fits_of(field)});
    }
  }
};

}  // namespace mzles
