#include <spdlog/fmt/fmt.h>
#include <toml++/toml.h>

#include <algorithm>
#include <cmath>
#include <sstream>

#include "src/case/key_table.hpp"
#include "src/case/keys.hpp"
#include "src/case/scalar.hpp"

namespace mzles {
namespace {

std::string in_toml(std::int64_t value) {
  return std::to_string(value);
}

std::string in_toml(bool value) {
  return value ? "true" : "false";
}

/// The shortest text that reads back to the same bits.
std::string in_toml(double value) {
  const std::string text = fmt::format("{}", value);
  return text.find_first_of(".en") == std::string::npos ? text + ".0" : text;
}

std::string in_toml(const std::string& value) {
  std::ostringstream text;
  text << toml::toml_formatter(toml::value<std::string>(value),
                               toml::format_flags::allow_unicode_strings);
  return text.str();
}

std::string in_toml(const std::filesystem::path& value) {
  return in_toml(value.string());
}

std::string in_toml(const ValueOrWord& either) {
  return std::visit([](const auto& value) { return in_toml(value); }, either.value);
}

template <class T>
std::string in_toml(const std::vector<T>& values) {
  std::string text;
  for (const T& value : values) {
    text += text.empty() ? "" : ", ";
    text += in_toml(value);
  }
  return values.empty() ? "" : fmt::format("[{}]", text);
}

template <class T>
std::string in_toml(const std::optional<T>& value) {
  return value ? in_toml(*value) : "";
}

}  // namespace

std::vector<std::pair<std::string, std::string>> settings_of(const Case& spec) {
  std::vector<std::pair<std::string, std::string>> settings;
  for_each_key(spec, [&](const auto& value, const Key& key) {
    settings.emplace_back(key.name, in_toml(value));
    if (key.name == "closure.precision") {  // the last of its section
      for (const auto& [name, number] : spec.closure.parameters) {
        settings.emplace_back(std::string(parameter_prefix) + name, in_toml(number));
      }
    }
  });
  return settings;
}

const std::vector<Key>& declared_keys() {
  static const std::vector<Key> all = [] {
    std::vector<Key> keys;
    const Case blank;
    for_each_key(blank, [&](const auto& /*value*/, const Key& key) { keys.push_back(key); });
    return keys;
  }();
  return all;
}

const Key& key_named(std::string_view name) {
  if (name.starts_with(parameter_prefix)) {
    static constexpr Key parameter{.name = parameter_prefix};
    return parameter;
  }
  const auto found = std::ranges::find(declared_keys(), name, &Key::name);
  if (found == declared_keys().end()) {
    throw std::invalid_argument("no key is called " + std::string(name));
  }
  return *found;
}

std::vector<std::string_view> rivals_of(const Key& key) {
  const std::string_view first = key.rival.empty() ? key.name : key.rival;
  std::vector<std::string_view> rivals;
  for (const Key& other : declared_keys()) {
    if (other.name != key.name && (other.name == first || other.rival == first)) {
      rivals.push_back(other.name);
    }
  }
  return rivals;
}

std::string batch_signature(const Case& spec) {
  // Several keys decide this, each of which may differ otherwise.
  std::string signature = splits_closure(spec) ? "split\n" : "staged\n";
  signature += spec.time.tolerance ? "tolerance\n" : "";
  signature += has_scalar_field(spec) ? "scalar\n" : "";
  for (const TermSettings& term : terms_of(spec)) {
    signature.append(term.declared->name) += '\n';
  }
  for_each_key(spec, [&](const auto& value, const Key& key) {
    if (!key.may_differ_in_batch()) {
      signature += in_toml(value) + '\n';
    }
  });
  for (const auto& [name, number] : spec.closure.parameters) {
    signature += name + '=' + in_toml(number) + '\n';
  }
  return signature;
}

std::vector<KeyChange> changes_between(const Case& stored, const Case& wanted) {
  // Each side has the other's parameters, if only without a value.
  const auto with_parameters_of = [](Case spec, const Case& other) {
    for (const auto& [name, number] : other.closure.parameters) {
      spec.closure.parameters.try_emplace(name, NAN);
    }
    return settings_of(spec);
  };
  const auto before = with_parameters_of(stored, wanted);
  const auto now = with_parameters_of(wanted, stored);
  const auto shown = [](const std::string& value) {
    return value.empty() || value == "nan" ? "none" : value;
  };
  std::vector<KeyChange> changes;
  for (std::size_t i = 0; i < now.size(); ++i) {
    if (now[i] != before[i]) {
      changes.push_back({now[i].first, shown(before[i].second), shown(now[i].second)});
    }
  }
  return changes;
}

std::optional<std::string> first_change(const Case& stored, const Case& wanted,
                                        bool (*may_change)(std::string_view key)) {
  for (const auto& [key, before, after] : changes_between(stored, wanted)) {
    if (!may_change(key)) {
      return fmt::format("the run has {} = {} and this case has {}", key, before, after);
    }
  }
  return std::nullopt;
}

std::string to_toml(const Case& spec) {
  std::string text =
      fmt::format("{}\nformat_version = {}\n", written_case_heading, case_format_version);
  std::string section;
  for (const auto& [key, value] : settings_of(spec)) {
    if (value.empty()) {
      continue;
    }
    const std::size_t dot = key.find('.');
    if (key.substr(0, dot) != section) {
      section = key.substr(0, dot);
      text += fmt::format("\n[{}]\n", section);
    }
    text += fmt::format("{} = {}\n", key.substr(dot + 1), value);
  }
  return text;
}

}  // namespace mzles
