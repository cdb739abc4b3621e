// The terms of a case, as their declarations define them.
#pragma once

#include "mzles/case.hpp"
#include "src/case/term_declaration.hpp"

namespace mzles {

/// Calls use(member), if the public Case has one for the key. A new key needs none.
template <class Spec, class Use>
bool with_term_member(Spec& spec, std::string_view key, const Use& use) {
  const auto is = [&](std::string_view name, auto& member) {
    return key == name && (use(member), true);
  };
  return is("forcing.type", spec.forcing.type) || is("forcing.power", spec.forcing.power) ||
         is("forcing.amplitude", spec.forcing.amplitude) ||
         is("forcing.wavenumber", spec.forcing.wavenumber) ||
         is("forcing.lowest_wavenumber", spec.forcing.lowest_wavenumber) ||
         is("forcing.seed", spec.forcing.seed);
}

/// Of a term's key, whether Case has a member for it or not. Empty if it is not given.
std::vector<double> term_values(const Case& spec, const Key& key);
/// Of one that has no member.
void set_term_values(Case& spec, std::string_view key, std::vector<double> values);

bool has_term(const Case& spec, const TermDeclaration& term);

/// These two take a complete case.
std::vector<TermSettings> terms_of(const Case& spec);
TermEffect effect_of_terms(const Case& spec);

}  // namespace mzles
