#pragma once

#include <cstddef>
#include <numbers>

#include <utility>
#include "mzles/case.hpp"
#include "src/flows/box.hpp"
#include "src/flows/burgers.hpp"
#include "src/flows/channel.hpp"
#include "src/flows/named_list.hpp"

namespace mzles {

using Flows = NamedList<Burgers, Box, Channel>;
using PeriodicFlows = NamedList<Burgers, Box>;

inline bool has_walls(const Case::Flow& flow) {
  return flow.type == Channel::name;
}

/// Of the velocity, and so the number of axes too.
inline int components_of(const Case::Flow& flow) {
  int components = 0;
  Flows::with(flow.type, [&](auto entry) { components = decltype(entry)::components; });
  return components;
}

inline Geometry geometry_of(const Case::Flow& flow) {
  Geometry geometry;
  const std::size_t first = 3 - flow.modes.size();
  for (std::size_t i = 0; i < flow.modes.size(); ++i) {
    geometry.modes[first + i] = flow.modes[i];
    geometry.spacing[first + i] = flow.length.empty() ? 1 : 2 * std::numbers::pi / flow.length[i];
  }
  if (has_walls(flow)) {
    geometry.layers = std::exchange(geometry.modes[1], 1);
    geometry.spacing[1] = 0;
  }
  return geometry;
}

}  // namespace mzles
