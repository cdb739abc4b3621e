#include "src/case/term_keys.hpp"
#include "src/case/scalar.hpp"

#include <algorithm>

namespace mzles {
namespace {

std::vector<double> member_values(const std::optional<std::string>& word, const Key& key) {
  const auto* found = std::ranges::find(key.choices, word.value_or(""));
  return std::vector(word ? 1 : 0, static_cast<double>(found - key.choices.begin()));
}

template <class Number>
std::vector<double> member_values(const std::optional<Number>& number, const Key& /*key*/) {
  return std::vector(number ? 1 : 0, static_cast<double>(number.value_or(0)));
}

}  // namespace

std::vector<double> term_values(const Case& spec, const Key& key) {
  std::vector<double> values;
  if (with_term_member(spec, key.name,
                       [&](const auto& member) { values = member_values(member, key); })) {
    return values;
  }
  const auto found = spec.terms.find(std::string(key.name));
  return found != spec.terms.end() ? found->second : values;
}

void set_term_values(Case& spec, std::string_view key, std::vector<double> values) {
  if (values.empty()) {
    spec.terms.erase(std::string(key));
  } else {
    spec.terms[std::string(key)] = std::move(values);
  }
}

bool has_term(const Case& spec, const TermDeclaration& term) {
  return std::ranges::any_of(
      term.keys, [&](const TermKey& own) { return !term_values(spec, own.key).empty(); });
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
      for (const double value : term_values(spec, key)) {
        (key.may_differ_in_batch() ? term.numbers : term.shared)
            .push_back({value, own.dimension, key.name});
      }
    }
    if (declared.amend != nullptr) {
      declared.amend(term);
    }
    first += static_cast<int>(term.numbers.size());
  }
  return terms;
}

TermEffect effect_of_terms(const Case& spec) {
  TermEffect all = effect_of_scalar(spec.scalar);
  for (const TermSettings& term : terms_of(spec)) {
    const TermEffect effect = term.declared->effect(term);
    all.frequency += effect.frequency;
    all.power += effect.power;
    all.growth += effect.growth;
    all.push += effect.push;
    all.speed += effect.speed;
    all.is_random |= effect.is_random;
    all.couples_modes = effect.couples_modes.empty() ? all.couples_modes : effect.couples_modes;
    all.changes_mean_flow |= effect.changes_mean_flow;
    all.breaks_mirror |= effect.breaks_mirror;
    all.drag += effect.drag;
    all.hyperviscosity += effect.hyperviscosity;
    all.hyperviscosity_order += effect.hyperviscosity_order;
  }
  return all;
}

}  // namespace mzles
