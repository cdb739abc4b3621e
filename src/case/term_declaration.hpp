// What a term of the right-hand side tells the rest of the program: its keys, its effect on the
// step and the budget, and its history columns. A case has the term if it gives a key of it.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "src/case/dimension.hpp"
#include "src/case/key.hpp"

namespace mzles {

struct Sample;
struct TermSettings;

/// A word counts as its place among the choices. The values of the keys that may differ in a batch
/// are the term's "numbers", in their order.
struct TermKey {
  Key key;
  int size = 1;
  Dimension dimension = {};
  /// Of each of its values, in a case that has the term.
  std::optional<double> fallback = {};
  /// Keys of the same term. Without one of them, this one makes no sense.
  Key::Names needs = {};
  bool is_whole = false;
};

struct TermEffect {
  /// Its stiffness: the frequency of its fastest wave.
  double frequency = 0;
  /// The most energy that it puts in, in unit time.
  double power = 0;
  /// The most that it adds to |u| in unit time: in proportion to |u|, and whatever that is.
  double growth = 0;
  double push = 0;
  /// About how fast it makes a flow, if its power does not tell.
  double speed = 0;
  /// The estimate of a step's error cannot see it.
  bool is_random = false;
  /// The key to blame if it acts on the unresolved modes of a kernel, and not through L.
  std::string_view couples_modes = {};
  /// The mean velocity of a periodic flow is then not constant.
  bool changes_mean_flow = false;
  /// The two halves of a channel then differ.
  bool breaks_mirror = false;
  /// Its part of L, which is exact in the step: -drag - hyperviscosity k^(2 order).
  double drag = 0;
  double hyperviscosity = 0;
  int hyperviscosity_order = 0;
  /// True for a part of L and for a `force` that is linear in u, which then need nothing more.
  bool has_gradient = false;
};

struct TermColumn {
  std::string_view name;
  double (*value)(const Sample&, std::span<const double> numbers);
};

struct TermDeclaration {
  std::string_view name;
  std::vector<TermKey> keys;
  TermEffect (*effect)(const TermSettings&);
  std::vector<TermColumn> columns = {};
  /// If the dimension of one key depends on another.
  void (*amend)(TermSettings&) = nullptr;
};

/// In the order of their list in src/terms.
const std::vector<TermDeclaration>& declared_terms();

struct Quantity {
  double value = 0;
  Dimension dimension;
  std::string_view key;
};

/// A term that a case has.
struct TermSettings {
  const TermDeclaration* declared = nullptr;
  int first = 0;  // where its numbers are in CaseState::term_numbers
  std::vector<Quantity> numbers = {};
  std::vector<Quantity> shared = {};  // the values of its other keys, which a batch shares

  /// The first value of a key, or 0 if the case does not give it.
  double operator[](std::string_view key) const { return values(key)[0]; }

  /// Followed by zeros.
  std::array<double, 3> values(std::string_view key) const {
    std::array<double, 3> found{};
    std::size_t count = 0;
    for (const std::vector<Quantity>* quantities : {&numbers, &shared}) {
      for (const Quantity& quantity : *quantities) {
        if (quantity.key == key) {
          found.at(count++) = quantity.value;
        }
      }
    }
    return found;
  }
};

}  // namespace mzles
