#include "src/case/key_checks.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "src/io/log.hpp"
#include "src/io/text.hpp"

namespace mzles {

bool KeyChecks::is_sound(std::string_view start) const {
  return std::ranges::none_of(faulty_,
                              [&](const std::string& key) { return key.starts_with(start); });
}

void KeyChecks::throw_faults() const {
  std::string report;
  for (const KeyError& fault : faults_) {
    report += (report.empty() ? "" : "\n") + std::string(fault.what());
  }
  if (!report.empty()) {
    throw InputError(report);
  }
}

void KeyChecks::require(bool holds, std::string_view key, const std::string& problem) {
  if (!holds && std::ranges::count(faulty_, key) == 0) {
    faulty_.emplace_back(key);
    faults_.emplace_back(key, problem);
  }
}

void KeyChecks::choice(std::string_view key, std::string& value,
                       const std::vector<std::string>& choices) {
  value = lower_case(value);
  if (std::ranges::count(choices, value) == 0) {
    const std::string advice = advice_on(value, choices);
    require(false, key,
            fmt::format("cannot be \"{}\"; {}{}", value, advice,
                        advice.ends_with('?')
                            ? fmt::format(" The choices are {}", fmt::join(choices, ", "))
                            : ""));
  }
}

void KeyChecks::within(std::string_view key, std::optional<double> value, const LowerLimit& limit) {
  const auto& [least, is_allowed, reason] = limit;
  if (value && (!std::isfinite(*value) || *value < least || (*value == least && !is_allowed))) {
    const std::string range =
        is_allowed ? fmt::format(", {} or above", least) : fmt::format(" above {}", least);
    require(false, key,
            fmt::format("must be a finite number{}, not {}{}{}", range, *value,
                        reason.empty() ? "" : ": ", reason));
  }
}

/// Once, and not for each case of a sweep.
void KeyChecks::warn_of_unused(std::string_view key, const std::string& type) {
  thread_local std::set<std::string> given;
  const auto [warning, is_new] =
      given.insert(fmt::format("{} has no effect with type \"{}\"", key, type));
  if (is_new) {
    log_warning("{}", *warning);
  }
}

}  // namespace mzles
