// The terms of a case, as their declarations define them.
#pragma once

#include "mzles/case.hpp"
#include "src/case/term_declaration.hpp"

namespace mzles {

/// Of a term's key, whether Case has a member for it or not. Empty if it is not given.
std::vector<double> term_values(const Case& spec, std::string_view key);
void set_term_values(Case& spec, std::string_view key, std::vector<double> values);

bool has_term(const Case& spec, const TermDeclaration& term);

/// These two take a complete case.
std::vector<TermSettings> terms_of(const Case& spec);
TermEffect effect_of_terms(const Case& spec);

}  // namespace mzles
