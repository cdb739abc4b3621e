// Warnings that a field does not fit its case, with the keys that would mend that.
#pragma once

#include "src/import/placed_field.hpp"

namespace mzles {

bool have_same_lengths(const std::vector<double>& a, const std::vector<double>& b,
                       double tolerance);

void warn_of_other_lengths(const PlacedField& field, const Case::Flow& flow);

/// `u` has the field's largest eddies, as they were read with this staggering.
void warn_of_divergence(const PlacedField& field, const Spectrum& u, const Geometry& geometry,
                        int staggering);

}  // namespace mzles
