#include "src/case/term_rules.hpp"

#include <spdlog/fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "src/case/term_keys.hpp"

namespace mzles {
namespace {

void complete_term_key(Case& spec, const TermKey& own, KeyChecks& checks) {
  const std::string_view name = own.key.name;
  const std::vector<double> values = term_values(spec, name);
  const bool has_basis = own.needs.empty() || !term_values(spec, own.needs).empty();
  if (values.empty()) {
    if (own.fallback && has_basis) {
      set_term_values(spec, name, std::vector(own.size, *own.fallback));
    }
    return;
  }
  checks.require(has_basis, own.needs, fmt::format("is missing; {} needs it", name));
  checks.require(
      std::ssize(values) == own.size &&
          std::ranges::all_of(values, [](double value) { return std::isfinite(value); }),
      name, fmt::format("takes {} finite numbers, not [{}]", own.size, fmt::join(values, ", ")));
  checks.require(
      !own.is_whole || (values[0] == std::round(values[0]) && std::abs(values[0]) < 0x1p53), name,
      fmt::format("must be a whole number below 2^53, not {}", values[0]));
}

void check_hyperviscosity(const Case& spec, KeyChecks& checks) {
  constexpr double highest_order = 16;
  constexpr double largest_rate = 1e30;
  if (!checks.is_sound("flow.")) {
    return;
  }
  for (const double order : term_values(spec, "flow.hyperviscosity_order")) {
    checks.require(order <= highest_order, "flow.hyperviscosity_order",
                   fmt::format("must be {} at most, not {}", highest_order, order));
    double corner = 0;
    for (std::size_t axis = 0; axis < spec.flow.modes.size(); ++axis) {
      corner += std::pow(
          std::numbers::pi * static_cast<double>(spec.flow.modes[axis]) / spec.flow.length[axis],
          2);
    }
    checks.require(
        term_values(spec, "flow.hyperviscosity").at(0) * std::pow(corner, order) < largest_rate,
        "flow.hyperviscosity",
        fmt::format("damps the finest modes at a rate beyond {:g}; lower it", largest_rate));
  }
}

void complete_forcing(Case& spec, KeyChecks& checks) {
  Case::Forcing& forcing = spec.forcing;
  checks.require(!forcing.wavenumber || forcing.power, "forcing.power",
                 "is missing; forcing.wavenumber needs it");
  if (forcing.power && !forcing.wavenumber && checks.is_sound("flow.")) {
    const double shell_width = 2 * std::numbers::pi / std::ranges::min(spec.flow.length);
    forcing.wavenumber = 2.5 * shell_width;
  }
}

}  // namespace

void complete_terms(Case& spec, KeyChecks& checks) {
  auto unknown = spec.terms;
  for (const TermDeclaration& term : declared_terms()) {
    for (const TermKey& own : term.keys) {
      if (has_term(spec, term)) {
        complete_term_key(spec, own, checks);
      }
      unknown.erase(std::string(own.key.name));
    }
  }
  for (const auto& [name, values] : unknown) {
    checks.require(false, name, "is not a key of any term; remove it");
  }
  check_hyperviscosity(spec, checks);
  complete_forcing(spec, checks);
}

}  // namespace mzles
