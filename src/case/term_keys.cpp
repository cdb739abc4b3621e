#include "src/case/term_keys.hpp"

#include <algorithm>

namespace mzles {
namespace {

/// The keys that the public Case has members for. A new key needs none.
template <class Spec>
auto* term_member(Spec& spec, std::string_view key) {
  return key == "forcing.power"        ? &spec.forcing.power
         : key == "forcing.wavenumber" ? &spec.forcing.wavenumber
                                       : nullptr;
}

}  // namespace

std::vector<double> term_values(const Case& spec, std::string_view key) {
  if (const std::optional<double>* member = term_member(spec, key)) {
    return std::vector(member->has_value() ? 1 : 0, member->value_or(0));
  }
  const auto found = spec.terms.find(std::string(key));
  return found != spec.terms.end() ? found->second : std::vector<double>{};
}

void set_term_values(Case& spec, std::string_view key, std::vector<double> values) {
  if (std::optional<double>* member = term_member(spec, key)) {
    *member = values.empty() ? std::nullopt : std::optional(values[0]);
  } else if (values.empty()) {
    spec.terms.erase(std::string(key));
  } else {
    spec.terms[std::string(key)] = std::move(values);
  }
}

bool has_term(const Case& spec, const TermDeclaration& term) {
  return std::ranges::any_of(
      term.keys, [&](const TermKey& own) { return !term_values(spec, own.key.name).empty(); });
}

std::vector<TermSettings> terms_of(const Case& spec) {
  std::vector<TermSettings> terms;
  int first = 0;
  for (const TermDeclaration& declared : declared_terms()) {
    if (!has_term(spec, declared)) {
      continue;
    }
    TermSettings& term = terms.emplace_back(TermSettings{&declared, first});
    for (const TermKey& own : declared.keys) {
      const Key& key = own.key;
      for (const double value : term_values(spec, key.name)) {
        (key.may_differ_in_batch() ? term.numbers : term.shared)
            .push_back({value, own.dimension, key.name});
      }
    }
    first += static_cast<int>(term.numbers.size());
  }
  return terms;
}

TermEffect effect_of_terms(const Case& spec) {
  TermEffect all;
  for (const TermSettings& term : terms_of(spec)) {
    const TermEffect effect = term.declared->effect(term);
    all.frequency += effect.frequency;
    all.power += effect.power;
    all.changes_mean_flow |= effect.changes_mean_flow;
    all.breaks_mirror |= effect.breaks_mirror;
    all.drag += effect.drag;
    all.hyperviscosity += effect.hyperviscosity;
    all.hyperviscosity_order += effect.hyperviscosity_order;
  }
  return all;
}

}  // namespace mzles
