// The checks that a case's rules are made of. They collect faults, so that all are told at once.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "src/case/keys.hpp"

namespace mzles {

class KeyChecks {
 public:
  explicit KeyChecks(std::vector<std::string> unread) : faulty_(std::move(unread)) {}

  const std::vector<KeyError>& faults() const { return faults_; }

  /// As one InputError with a line for each, if there are any.
  void throw_faults() const;

  /// Whether no key that starts like this has a fault so far.
  bool is_sound(std::string_view start) const;

  /// Only a key's first fault counts.
  void require(bool holds, std::string_view key, const std::string& problem);

  /// Puts the value in lower case.
  void choice(std::string_view key, std::string& value, const std::vector<std::string>& choices);
  void within(std::string_view key, std::optional<double> value, const LowerLimit& limit);
  void positive(std::string_view key, std::optional<double> value) { within(key, value, above(0)); }

  /// A key that only some types use: it gets its default there, and is dropped elsewhere.
  template <class T>
  void default_or_drop(std::string_view key, std::optional<T>& value, const std::string& type,
                       bool is_used,
                       const std::type_identity_t<std::optional<T>>& fallback = std::nullopt) {
    drop_unless(is_used, key, value, type);
    if (is_used && !value) {
      require(fallback.has_value(), key, "is missing; type \"" + type + "\" needs it");
      value = fallback;
    }
  }

  template <class T>
  static void drop_unless(bool is_used, std::string_view key, T& value, const std::string& type) {
    if (!is_used && value != T{}) {
      warn_of_unused(key, type);
      value = T{};
    }
  }

 private:
  static void warn_of_unused(std::string_view key, const std::string& type);

  std::vector<std::string> faulty_;
  std::vector<KeyError> faults_;
};

}  // namespace mzles
