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
  const std::vector<double> values = term_values(spec, own.key);
  const bool has_basis =
      own.needs[0].empty() || std::ranges::any_of(own.needs, [&](std::string_view needed) {
        return !needed.empty() && !term_values(spec, key_named(needed)).empty();
      });
  if (values.empty()) {
    if (own.fallback && has_basis) {
      set_term_values(spec, name, std::vector(own.size, *own.fallback));
    }
    return;
  }
  // A forcing's type has already asked for what it needs.
  checks.require(has_basis || (name.starts_with("forcing.") && spec.forcing.type), own.needs[0],
                 fmt::format("is missing; {} needs it", name));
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
  for (const double order : term_values(spec, key_named("flow.hyperviscosity_order"))) {
    checks.require(order <= highest_order, "flow.hyperviscosity_order",
                   fmt::format("must be {} at most, not {}", highest_order, order));
    double corner = 0;
    for (std::size_t axis = 0; axis < spec.flow.modes.size(); ++axis) {
      corner += std::pow(
          std::numbers::pi * static_cast<double>(spec.flow.modes[axis]) / spec.flow.length[axis],
          2);
    }
    checks.require(
        spec.terms.at("flow.hyperviscosity").at(0) * std::pow(corner, order) < largest_rate,
        "flow.hyperviscosity",
        fmt::format("damps the finest modes at a rate beyond {:g}; lower it", largest_rate));
  }
}

/// It is a whole number of waves along y.
void complete_kolmogorov(Case::Forcing& forcing, const Case::Flow& flow, KeyChecks& checks) {
  if (flow.modes.size() < 2) {
    checks.require(false, "forcing.type",
                   R"(cannot be "kolmogorov" on a line, which has no y; choose another)");
    return;
  }
  const double spacing = 2 * std::numbers::pi / flow.length[1];
  const double waves = forcing.wavenumber.value_or(spacing) / spacing;
  const std::int64_t most = (flow.modes[1] - 1) / 2;
  checks.require(
      std::abs(waves - std::round(waves)) < 1e-4 * waves &&
          std::round(waves) <= static_cast<double>(most),
      "forcing.wavenumber",
      fmt::format(R"(must be a resolved wave along y for "kolmogorov": 1 to {} times {:.7g})", most,
                  spacing));
  forcing.wavenumber = std::round(waves) * spacing;
}

/// In a plane, a random force has a ring that is one shell wide.
void complete_band(Case::Forcing& forcing, const Case::Flow& flow, KeyChecks& checks) {
  const double shell_width = 2 * std::numbers::pi / std::ranges::min(flow.length);
  const double highest = forcing.wavenumber.value_or(2.5 * shell_width);
  forcing.wavenumber = highest;
  if (forcing.type == "random" && flow.modes.size() == 2 && !forcing.lowest_wavenumber) {
    forcing.lowest_wavenumber = std::max(highest - shell_width, 0.0);
  }
  checks.require(forcing.lowest_wavenumber.value_or(0) <= highest, "forcing.lowest_wavenumber",
                 fmt::format("is above forcing.wavenumber = {}; lower it", highest));
}

/// Where it is "power", the type is left out.
void complete_forcing(Case::Forcing& forcing, const Case::Flow& flow, KeyChecks& checks) {
  if (!(forcing.type || forcing.power || forcing.amplitude) || !checks.is_sound("forcing.")) {
    return;
  }
  checks.require(forcing.type || forcing.power, "forcing.type",
                 R"(is missing; forcing.amplitude needs "linear" or "kolmogorov")");
  const std::string type = forcing.type.value_or("power");
  const bool has_power = type == "power" || type == "random";
  if (!checks.is_sound("forcing.type")) {
    return;
  }
  checks.default_or_drop("forcing.power", forcing.power, type, has_power);
  checks.default_or_drop("forcing.amplitude", forcing.amplitude, type, !has_power);
  checks.default_or_drop("forcing.seed", forcing.seed, type, type == "random", 1);
  KeyChecks::drop_unless(type != "linear", "forcing.wavenumber", forcing.wavenumber, type);
  KeyChecks::drop_unless(has_power, "forcing.lowest_wavenumber", forcing.lowest_wavenumber, type);
  if (checks.is_sound("flow.") && has_power) {
    complete_band(forcing, flow, checks);
  } else if (checks.is_sound("flow.") && type == "kolmogorov") {
    complete_kolmogorov(forcing, flow, checks);
  }
  if (type == "power") {
    forcing.type.reset();
  }
}

}  // namespace

void complete_terms(Case& spec, KeyChecks& checks) {
  const bool is_custom = spec.forcing.function || spec.forcing.custom == true;
  spec.forcing.custom = is_custom ? std::optional(true) : std::nullopt;
  complete_forcing(spec.forcing, spec.flow, checks);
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
}

}  // namespace mzles
