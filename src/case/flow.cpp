#include "src/case/flow.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace mzles {

std::vector<std::string> flow_names() {
  std::vector<std::string> names;
  for (const FlowDeclaration& flow : declared_flows()) {
    names.emplace_back(flow.name);
  }
  return names;
}

const FlowDeclaration* find_flow(std::string_view name) {
  const auto found = std::ranges::find(declared_flows(), name, &FlowDeclaration::name);
  return found != declared_flows().end() ? &*found : nullptr;
}

const FlowDeclaration& declaration_of(const Case::Flow& flow) {
  const FlowDeclaration* declared = find_flow(flow.type);
  if (declared == nullptr) {
    throw std::invalid_argument("no flow is called " + flow.type);
  }
  return *declared;
}

bool has_walls(const Case::Flow& flow) {
  const FlowDeclaration* declared = find_flow(flow.type);
  return declared != nullptr && declared->fields.front().boundary != Boundary::periodic;
}

int components_of(const Case::Flow& flow) {
  return declaration_of(flow).fields.front().components;
}

double expected_friction_velocity(const Case::Flow& flow) {
  const double bulk_reynolds = 2 * flow.bulk_velocity.value_or(0) / flow.viscosity;
  return flow.viscosity * flow.re_tau.value_or(0.09 * std::pow(bulk_reynolds, 0.88));
}

}  // namespace mzles
