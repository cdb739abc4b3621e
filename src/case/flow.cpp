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

std::array<double, 2> wall_speeds(const Case::Flow& flow) {
  return flow.wall_velocity.size() == 2 ? std::array{flow.wall_velocity[0], flow.wall_velocity[1]}
                                        : std::array{0.0, 0.0};
}

double driven_friction_velocity(const Case::Flow& flow) {
  const auto [lower, upper] = wall_speeds(flow);
  const double bulk = flow.bulk_velocity ? std::abs(*flow.bulk_velocity - (lower + upper) / 2) : 0;
  return flow.viscosity * flow.re_tau.value_or(0.09 * std::pow(2 * bulk / flow.viscosity, 0.88));
}

double expected_friction_velocity(const Case::Flow& flow) {
  const auto [lower, upper] = wall_speeds(flow);
  const double speed = std::abs(upper - lower) / 2;
  return std::max(driven_friction_velocity(flow),
                  0.19 * speed / std::log10(std::max(speed / flow.viscosity, 10.0)));
}

}  // namespace mzles
