// What follows from a case's [flow] section.
#pragma once

#include <cmath>

#include "mzles/case.hpp"
#include "src/case/flow_names.hpp"

namespace mzles {

inline std::vector<std::string> flow_names() {
  return {std::string(flow_name::burgers), std::string(flow_name::box),
          std::string(flow_name::channel)};
}

inline bool has_walls(const Case::Flow& flow) {
  return flow.type == flow_name::channel;
}

/// Of the velocity, and so the number of axes too.
inline int components_of(const Case::Flow& flow) {
  return flow.type == flow_name::burgers ? 1 : 3;
}

/// u_tau of a turbulent channel. At constant flow rate it is the estimate of Dean (1978).
inline double expected_friction_velocity(const Case::Flow& flow) {
  const double bulk_reynolds = 2 * flow.bulk_velocity.value_or(0) / flow.viscosity;
  return flow.viscosity * flow.re_tau.value_or(0.09 * std::pow(bulk_reynolds, 0.88));
}

}  // namespace mzles
