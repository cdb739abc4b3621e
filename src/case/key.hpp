// All that the program knows of a key of a case file. Rules that tie keys together are in
// rules.cpp.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>
#include <variant>

namespace mzles {

/// A number must also be finite.
struct LowerLimit {
  double value = 0;
  bool is_allowed = true;
  std::string_view reason = {};
};

constexpr LowerLimit at_least(double value) {
  return {value, true};
}

constexpr LowerLimit above(double value, std::string_view reason = {}) {
  return {value, false, reason};
}

/// The flows that take a key.
enum class KeyFlows : std::uint8_t { all, periodic, channel, three_dimensional };

/// Where a key may have two values: before and after a resume, or in two cases of one batch. A key
/// may differ in a batch only if the engine reads it for each member, or not at all.
enum class MayDiffer : std::uint8_t { nowhere, on_resume, in_batch, anywhere };

struct Key {
  /// Any unused places are empty.
  using Names = std::array<std::string_view, 5>;

  std::string_view name;
  /// Where it applies.
  bool is_required = false;
  /// Of an optional member. The others have theirs in Case.
  std::optional<double> fallback = {};
  /// Of a number, or of each in a list.
  std::optional<LowerLimit> limit = {};
  Names choices = {};
  KeyFlows flows = KeyFlows::all;
  /// With a warning. Otherwise the other flows refuse it.
  bool is_ignored_by_other_flows = false;
  /// The values of initial.type that use it, if not all do.
  Names starts = {};
  /// The first of the keys that exclude one another. An override of one replaces the file's others.
  std::string_view rival = {};
  MayDiffer may_differ = MayDiffer::nowhere;

  bool may_change_on_resume() const {
    return may_differ == MayDiffer::on_resume || may_differ == MayDiffer::anywhere;
  }
  bool may_differ_in_batch() const {
    return may_differ == MayDiffer::in_batch || may_differ == MayDiffer::anywhere;
  }
};

}  // namespace mzles
