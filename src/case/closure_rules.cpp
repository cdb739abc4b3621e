#include "src/case/closure_rules.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <array>

#include "src/case/flow.hpp"
#include "src/io/text.hpp"

namespace mzles {
namespace {

std::string full_name(std::string_view name) {
  return "closure." + std::string(name);
}

void check_value(const ClosureKey& key, KeyValue& value, bool is_channel, KeyChecks& checks) {
  constexpr std::array types{"a number", "true or false", "text"};
  const std::size_t type = key.fallback.value_or(0.0).index();
  const std::string* word = std::get_if<std::string>(&value);
  if (word != nullptr && !word->empty() && lower_case(*word) == key.channel_word) {
    checks.require(is_channel || !checks.is_sound("flow.type"), full_name(key.name),
                   fmt::format(R"(can be "{}" only in a channel; give {}, or remove it)",
                               key.channel_word, types.at(type)));
    value = std::string(key.channel_word);
  } else if (value.index() != type) {
    checks.require(false, full_name(key.name),
                   key.channel_word.empty() ? fmt::format("must be {}", types.at(type))
                                            : fmt::format(R"(must be {}, or "{}" in a channel)",
                                                          types.at(type), key.channel_word));
  } else if (const double* number = std::get_if<double>(&value)) {
    checks.within(full_name(key.name), *number, key.limit);
  } else if (std::string* text = std::get_if<std::string>(&value)) {
    checks.choice(full_name(key.name), *text, key.choices);
  }
}

/// The closure's own declaration of a key, if it takes the key in this flow.
const ClosureKey* taken(const Case::Closure& closure, std::string_view name, bool is_channel) {
  const std::vector<ClosureKey>& keys = closure_named(closure.type).keys;
  const auto key = std::ranges::find(keys, name, &ClosureKey::name);
  return key != keys.end() && (is_channel || !key->is_for_channel_alone) ? &*key : nullptr;
}

std::optional<KeyValue> fallback_of(const ClosureKey* key, bool is_channel) {
  if (key == nullptr) {
    return std::nullopt;
  }
  return is_channel && key->channel_fallback ? *key->channel_fallback : key->fallback;
}

/// A type that only a program can use is not offered to one who has mistyped.
void complete_type(Case::Closure& closure, KeyChecks& checks) {
  const auto found =
      std::ranges::find(declared_closures(), lower_case(closure.type), &ClosureDeclaration::name);
  if (found != declared_closures().end() && found->calls_host) {
    closure.type = found->name;
    return;
  }
  checks.choice("closure.type", closure.type, closure_names());
  checks.require(
      !closure.function, "closure.type",
      fmt::format(R"(is "{}", which would ignore the closure's function; make it "custom")",
                  closure.type));
}

/// Where there is no choice, the key is left out.
void complete_update(Case::Closure& closure, KeyChecks& checks) {
  constexpr auto key = "closure.update";
  std::string update = closure.update.value_or("stage");
  checks.choice(key, update, {"stage", "step"});
  if (!checks.is_sound("closure.type")) {
    return;
  }
  const bool has_memory = closure_named(closure.type).has_memory;
  checks.require(
      update != "step" || !has_memory, key,
      fmt::format(
          R"(cannot be "step" for "{}", which steps a field of its own along with the velocity; remove it)",
          closure.type));
  const bool has_choice = !has_memory && closure.type != "none";
  closure.update = has_choice ? std::optional(update) : std::nullopt;
}

}  // namespace

void complete_closure(Case::Closure& closure, const Case::Flow& flow, bool with_scalar,
                      KeyChecks& checks) {
  complete_type(closure, checks);
  const bool is_channel = has_walls(flow);
  if (checks.is_sound("flow.type") && checks.is_sound("closure.type")) {
    const std::string_view reason = objection_to(closure.type, flow);
    checks.require(reason.empty(), "closure.type",
                   fmt::format("cannot be \"{}\" {}: {}; choose from {}", closure.type,
                               is_channel                       ? "in a channel"
                               : declaration_of(flow).axes == 2 ? "in a plane"
                                                                : "in one dimension",
                               reason, fmt::join(closure_names(flow, with_scalar), ", ")));
    const std::string_view lack = closure_named(closure.type).why_not_with_scalar;
    checks.require(!with_scalar || lack.empty(), "closure.type",
                   fmt::format("cannot be \"{}\" with a scalar: {}; choose from {}", closure.type,
                               lack, fmt::join(closure_names(flow, true), ", ")));
  }
  KeyValues given = values_of(closure);
  KeyValues settled;
  std::set<std::string> defaulted;
  for (const ClosureKey& any : all_closure_keys()) {
    const std::string name(any.name);
    std::optional<KeyValue> value;
    if (const auto entry = given.extract(name)) {
      value = entry.mapped();
    }
    const ClosureKey* own = nullptr;
    if (checks.is_sound("closure.type")) {
      own =
          with_scalar || !any.is_for_scalar_alone ? taken(closure, any.name, is_channel) : nullptr;
      const bool is_open =
          !value || (closure.defaulted.contains(name) && value == fallback_of(own, is_channel));
      if (own != nullptr && own->formerly && is_open) {
        defaulted.insert(name);
      }
      checks.default_or_drop(full_name(any.name), value,
                             any.is_for_channel_alone && !is_channel ? flow.type : closure.type,
                             own != nullptr, fallback_of(own, is_channel));
    }
    if (value) {
      check_value(own != nullptr ? *own : any, *value, is_channel, checks);
      settled.emplace(any.name, *value);
    }
  }
  for (const auto& [name, value] : given) {
    checks.require(false, full_name(name), "is not a key of any closure; remove it");
  }
  complete_update(closure, checks);
  set_values(closure, std::move(settled));
  checks.require(
      !with_scalar || closure.derivative != "finite-difference", "closure.derivative",
      R"(must be "exact" with a scalar, as no one increment suits both fields; remove it)");
  checks.require(!with_scalar || closure.pressure != true, "closure.pressure",
                 "is not offered with a scalar, whose PLQL is formed plane by plane; remove it");
  closure.defaulted = std::move(defaulted);
}

}  // namespace mzles
