// What a closure tells the rest of the program: its name, its keys and its history columns.
#pragma once

#include <algorithm>
#include <array>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "src/case/dimension.hpp"
#include "src/case/key.hpp"

namespace mzles {

class HostClosure;
struct Clock;
struct ClosureFit;
struct ClosureSettings;
struct Geometry;

using KeyValue = std::variant<double, bool, std::string>;
using KeyValues = std::map<std::string, KeyValue>;

/// A key under [closure]. Closures that share a name must give it values of one type.
struct ClosureKey {
  std::string_view name;
  /// It also sets the key's type. With none, the key is a number that the case must give.
  std::optional<KeyValue> fallback = {};
  std::optional<double> channel_fallback = {};  // if it differs
  LowerLimit limit = at_least(0);               // of a number
  std::vector<std::string> choices = {};        // of a text
  bool is_for_channel_alone = false;
  /// The one key that may differ within a batch. Kernels see it as CaseState::closure_constant.
  bool is_constant = false;
  /// What the releases without this key did, if that is not its default.
  std::optional<KeyValue> formerly = {};
  /// What a channel may give in the place of a number, or of true or false.
  std::string_view channel_word = {};
  bool is_for_scalar_alone = false;
};

/// A column of history.csv, after those that every run has.
struct ClosureColumn {
  std::string_view name;
  double (*value)(const ClosureFit&, const Clock&);
  /// If only some cases have it.
  bool (*is_for)(const ClosureSettings&) = nullptr;
  /// If it is this entry of ClosureFit::own, a channel's averages have it too.
  std::optional<std::size_t> averaged = {};
};

inline bool has_averaged(std::span<const ClosureColumn> columns) {
  return std::ranges::any_of(
      columns, [](const ClosureColumn& column) { return column.averaged.has_value(); });
}

/// Of a closure's numbers, for a device that works in other units than the case.
struct ClosureDimensions {
  Dimension coefficient = {};
  Dimension constant = {};
  Dimension numerator = {};
  std::array<Dimension, 2> own = {};
  std::array<Dimension, 8> means = {};  // of Clock::closure_means
};

/// What c w is in a periodic flow, as far as a gradient must know. `plql` and `eddy_viscosity` say
/// what w is, with a c that does not depend on the field, and whose fit gives its slope. `germano`
/// is dynamic tau's quotient times PLQL. Any other closure has no gradient.
enum class ClosureForm : std::uint8_t { other, none, plql, germano, eddy_viscosity };

struct ClosureDeclaration {
  std::string_view name;
  std::vector<ClosureKey> keys = {};
  std::vector<ClosureColumn> columns = {};
  /// It has a field of its own, which is stepped as further components of u, without viscosity.
  bool has_memory = false;
  /// Of a closure that some flows do not take: its static members of these names.
  std::string_view why_not_in_channel = {};
  std::string_view why_not_on_a_line = {};
  std::string_view why_not_in_plane = {};
  std::string_view why_not_with_scalar = {};
  /// Its force comes from the case's function, so a step waits for the host at every stage.
  bool calls_host = false;
  /// It shares its products with the resolved term, and an alias in them would pass for a leak.
  bool needs_exact_products = true;
  ClosureDimensions dimensions = {};
  /// A warning of what it cannot do on this grid, or "".
  std::string (*caveat)(const ClosureSettings&, const Geometry&) = nullptr;
  ClosureForm form = ClosureForm::other;
};

/// In the order of their list in src/closures.
const std::vector<ClosureDeclaration>& declared_closures();

/// What a closure's model is made from: each key that applies to the flow, but the constant.
struct ClosureSettings {
  std::string type;
  KeyValues values;
  std::shared_ptr<HostClosure> host = nullptr;  // of a closure that calls it

  double number(const std::string& key) const { return std::get<double>(values.at(key)); }
  bool flag(const std::string& key) const { return std::get<bool>(values.at(key)); }
  /// Whether the key has its channel_word.
  bool is_word(const std::string& key) const {
    return std::holds_alternative<std::string>(values.at(key));
  }
  const std::string& text(const std::string& key) const {
    return std::get<std::string>(values.at(key));
  }
};

}  // namespace mzles
