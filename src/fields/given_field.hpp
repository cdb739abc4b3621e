// Fields that a caller hands over as values on a flow's points, ordered (component, x, y, z).
#pragma once

#include <optional>
#include <span>
#include <string_view>

#include "src/fields/grid_transform.hpp"

namespace mzles {

/// Cut to the spectrum's band, which is the transform's. Throws an InputError that starts with
/// `name` if there are too few or too many values, or they are not finite.
void set_from_values(Spectrum& spectrum, std::span<const double> values, GridTransform& transform,
                     std::string_view name, std::optional<int> leading = {});

}  // namespace mzles
