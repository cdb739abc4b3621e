// Which cases and keys have gradients.
#pragma once

#include "mzles/stepper.hpp"

namespace mzles {

inline constexpr auto viscosity_key = "flow.viscosity";

/// The complete case, with no outputs. Throws an InputError with each reason why it has no
/// gradient.
Case differentiable(Case spec);

std::vector<std::string> differentiable_keys(const Case& spec);

/// Throws an InputError unless each key is one of those, with a finite number for all members or
/// for each.
void check_keys(const Stepper::Keys& keys, const Case& spec, std::int64_t members);

/// And unless the case may have those values.
void check_key_values(const Stepper::Keys& keys, const Case& spec);

/// A key's number for one member.
inline double number_for(const std::vector<double>& numbers, std::int64_t member) {
  return numbers[numbers.size() == 1 ? 0 : member];
}

/// Of the differentiable keys.
void set_key(Case& spec, const std::string& key, double value);

}  // namespace mzles
