#include "src/case/key_rules.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>

#include "src/case/flow.hpp"
#include "src/case/key_table.hpp"

namespace mzles {
namespace {

/// Why the flow does not take such keys, or "".
std::string_view objection(KeyFlows flows, const Case::Flow& flow) {
  switch (flows) {
    case KeyFlows::periodic:
      return has_walls(flow) ? "is for the periodic flows" : "";
    case KeyFlows::channel:
      return has_walls(flow) ? "" : "is for a channel";
    case KeyFlows::three_dimensional:
      return declaration_of(flow).axes == 3 ? "" : "needs three dimensions";
    default:
      return "";
  }
}

class DeclaredRules {
 public:
  DeclaredRules(const Case& spec, KeyChecks& checks)
      : spec_(&spec),
        checks_(&checks),
        knows_flow_(checks.is_sound("flow.type")),
        knows_start_(knows_flow_ && checks.is_sound("initial.type")) {}

  template <class T>
  void admit(T& value, const Key& key) {
    if (const std::string_view reason = knows_flow_ ? objection(key.flows, spec_->flow) : "";
        !reason.empty() && value != T{} && !key.is_ignored_by_other_flows) {
      checks_->require(
          false, key.name,
          fmt::format("{}; remove it for {}", reason,
                      has_walls(spec_->flow) ? "a channel" : '"' + spec_->flow.type + '"'));
    } else {
      KeyChecks::drop_unless(!knows_start_ || suits_start(key), key.name, value,
                             spec_->initial.type);
      KeyChecks::drop_unless(reason.empty(), key.name, value, spec_->flow.type);
    }
    if (value != T{}) {
      if (const std::string_view rival = key.rival.empty() ? "" : given_rival(key);
          !rival.empty()) {
        checks_->require(false, key.name, fmt::format("and {} are both given; keep one", rival));
      }
      given_.push_back(key.name);
    }
  }

  template <class T>
  void complete(T& value, const Key& key) {
    const bool has_start = !key.starts[0].empty();
    const bool applies = (key.flows == KeyFlows::all ||
                          (knows_flow_ && objection(key.flows, spec_->flow).empty())) &&
                         (!has_start || (knows_start_ && suits_start(key)));
    if ((key.fallback || key.is_required) && applies && value == T{} && given_rival(key).empty()) {
      fill(value, key.fallback.value_or(0));
      checks_->require(key.fallback || !has_start, key.name,
                       "is missing; type \"" + spec_->initial.type + "\" needs it");
    }
    check(value, key);
  }

 private:
  /// Or "".
  std::string_view given_rival(const Key& key) const {
    const std::vector<std::string_view> rivals = rivals_of(key);
    const auto found = std::ranges::find_first_of(given_, rivals);
    return found != given_.end() ? *found : "";
  }

  bool suits_start(const Key& key) const {
    return key.starts[0].empty() || std::ranges::count(key.starts, spec_->initial.type) > 0;
  }

  static void fill(std::optional<double>& value, double fallback) { value = fallback; }
  static void fill(std::vector<double>& values, double fallback) { values = {fallback}; }
  static void fill(std::optional<std::int64_t>& value, double fallback) {
    value = static_cast<std::int64_t>(fallback);
  }
  template <class T>
  static void fill(T& /*value*/, double /*fallback*/) {}

  void check(double& value, const Key& key) {
    if (key.limit) {
      checks_->within(key.name, value, *key.limit);
    }
  }

  void check(std::int64_t& value, const Key& key) {
    if (key.limit && static_cast<double>(value) < key.limit->value) {
      checks_->require(false, key.name,
                       fmt::format("must be {} or more, not {}", key.limit->value, value));
    }
  }

  void check(std::string& value, const Key& key) {
    if (!key.choices[0].empty()) {
      checks_->choice(key.name, value, {key.choices.begin(), std::ranges::find(key.choices, "")});
    }
  }

  template <class T>
  void check(std::optional<T>& value, const Key& key) {
    if (value) {
      check(*value, key);
    }
  }

  template <class T>
  void check(std::vector<T>& values, const Key& key) {
    for (T& value : values) {
      check(value, key);
    }
  }

  template <class T>
  void check(T& /*value*/, const Key& /*key*/) {}

  const Case* spec_;
  KeyChecks* checks_;
  bool knows_flow_;
  bool knows_start_;
  std::vector<std::string_view> given_;
};

}  // namespace

void apply_declarations(Case& spec, KeyChecks& checks) {
  DeclaredRules rules(spec, checks);
  for_each_key(spec, [&](auto& value, const Key& key) { rules.admit(value, key); });
  for_each_key(spec, [&](auto& value, const Key& key) { rules.complete(value, key); });
}

}  // namespace mzles
