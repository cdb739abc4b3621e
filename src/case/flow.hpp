// What follows from a case's [flow] section.
#pragma once

#include <array>
#include "mzles/case.hpp"
#include "src/case/flow_declaration.hpp"

namespace mzles {

std::vector<std::string> flow_names();

inline bool shifts_phase(const Case::Flow& flow) {
  return flow.dealiasing == "phase-shift";
}

/// The plain one on so many axes.
inline std::string_view periodic_flow_with(std::size_t axes) {
  return axes == 1 ? "burgers" : axes == 2 ? "plane" : "box";
}

/// Null if there is none of that name.
const FlowDeclaration* find_flow(std::string_view name);

/// Throws std::invalid_argument for an unknown type.
const FlowDeclaration& declaration_of(const Case::Flow& flow);

/// False for an unknown type.
bool has_walls(const Case::Flow& flow);

/// Of the velocity.
int components_of(const Case::Flow& flow);

/// The speeds of the lower and the upper wall.
std::array<double, 2> wall_speeds(const Case::Flow& flow);

/// u_tau of a turbulent channel, as its pressure gradient makes it. At constant flow rate it is the
/// estimate of Dean (1978).
double driven_friction_velocity(const Case::Flow& flow);

/// That, or what the shear between moving walls gives (Robertson, 1959), if it is more.
double expected_friction_velocity(const Case::Flow& flow);

}  // namespace mzles
