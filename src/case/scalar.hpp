// What follows from a case's [scalar] section.
#pragma once

#include <array>

#include "mzles/case.hpp"
#include "src/case/key_checks.hpp"
#include "src/case/term_declaration.hpp"

namespace mzles {

inline bool has_scalar_field(const Case& spec) {
  return spec.scalar.diffusivity.has_value();
}

/// Of the velocity and any scalar, which are what B acts on.
int advected_components(const Case& spec);

/// On the lower and the upper wall.
std::array<double, 2> scalar_at_walls(const Case::Scalar& scalar);

/// Of its buoyancy and its gradient.
TermEffect effect_of_scalar(const Case::Scalar& scalar);

/// The flow is complete.
void check_scalar(Case& spec, KeyChecks& checks);

}  // namespace mzles
