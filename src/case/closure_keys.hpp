// A case's [closure] section, as the closures' declarations define it.
#pragma once

#include "mzles/case.hpp"
#include "src/case/closure_declaration.hpp"
#include "src/case/flow_declaration.hpp"

namespace mzles {

/// Of those that need no function from the caller.
std::vector<std::string> closure_names();
std::vector<std::string> closure_names(const Case::Flow& flow, bool with_scalar = false);

/// Why the flow does not take the closure, or "".
std::string_view objection_to(std::string_view closure, const Case::Flow& flow);

/// Throws std::invalid_argument if there is none of that name.
const ClosureDeclaration& closure_named(std::string_view name);

/// The keys of all closures, each name once.
const std::vector<ClosureKey>& all_closure_keys();

/// One of those, with its full name. closure_rules.cpp completes and checks it.
Key as_key_of(const Case::Closure& closure, const ClosureKey& key);

/// The keys that are given, whether they have a field or are among the others.
KeyValues values_of(const Case::Closure& closure);
void set_values(Case::Closure& closure, KeyValues values);

/// Gives `value` to each key that has no default.
void set_required_keys(Case::Closure& closure, double value);

/// These three take a complete case.
ClosureSettings settings_of_model(const Case::Closure& closure);
std::vector<ClosureColumn> columns_of(const Case::Closure& closure);
double constant_of(const Case::Closure& closure);

/// The state that is stepped: the flow's fields, and then a scalar or any memory of the closure.
std::vector<FieldDeclaration> fields_of(const Case& spec);
int stepped_components(const Case& spec);

/// Whether it acts between the steps. Adams-Bashforth forms it once a step in any case.
bool splits_closure(const Case& spec);

bool has_custom_closure(const Case& spec);
/// For that, or for a forcing.
bool calls_host(const Case& spec);

}  // namespace mzles
