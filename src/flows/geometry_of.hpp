// The modes, wavenumbers and linear operator of a case's flow.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <numbers>
#include <numeric>
#include <utility>

#include "kernels/core/case_state.hpp"
#include "kernels/core/geometry.hpp"
#include "kernels/core/linear_operator.hpp"
#include "src/case/flow.hpp"
#include "src/case/scalar.hpp"
#include "src/case/term_keys.hpp"

namespace mzles {

inline Index mode_count(const Case::Flow& flow) {
  return std::accumulate(flow.modes.begin(), flow.modes.end(), Index{1}, std::multiplies{});
}

inline Geometry geometry_of(const Case::Flow& flow, const RankShare& share = {}) {
  Geometry geometry{.share = share};
  for (std::size_t i = 0; i < flow.modes.size(); ++i) {
    const int axis = axis_of(static_cast<int>(flow.modes.size()), static_cast<int>(i));
    geometry.modes[axis] = flow.modes[i];
    geometry.spacing[axis] = flow.length.empty() ? 1 : 2 * std::numbers::pi / flow.length[i];
  }
  if (has_walls(flow)) {
    geometry.layers = std::exchange(geometry.modes[1], 1);
    geometry.spacing[1] = 0;
  }
  return geometry;
}

inline Friction friction_of(const Case& spec) {
  const TermEffect effect = effect_of_terms(spec);
  const double corner = squared(geometry_of(spec.flow).corner());
  return {effect.drag, effect.hyperviscosity * std::pow(corner, effect.hyperviscosity_order),
          1 / corner, effect.hyperviscosity_order};
}

inline ScalarTerms scalar_terms_of(const Case::Scalar& scalar) {
  ScalarTerms terms{.source = scalar.source.value_or(0),
                    .walls = WallValues::of(scalar_at_walls(scalar))};
  std::ranges::copy(scalar.gradient, terms.gradient.begin());
  std::ranges::copy(scalar.buoyancy, terms.buoyancy.begin());
  return terms;
}

inline LinearOperator diffusion_of(const Case::Scalar& scalar) {
  return viscous_diffusion(scalar.diffusivity.value_or(0));
}

/// Of the velocity.
inline LinearOperator linear_operator_of(const Case::Flow& flow) {
  return declaration_of(flow).fields.front().linear(flow.viscosity);
}

}  // namespace mzles
