// What a term of the right-hand side tells the rest of the program: its keys, its effect on the
// step and the budget, and its history columns. A case has the term if it gives the first key.
#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "src/case/dimension.hpp"
#include "src/case/key.hpp"

namespace mzles {

struct Sample;

/// The values of the keys that may differ in a batch are the term's "numbers", in their order.
struct TermKey {
  Key key;
  int size = 1;
  Dimension dimension = {};
};

struct TermEffect {
  /// Its stiffness: the frequency of its fastest wave.
  double frequency = 0;
  /// The most energy that it puts in, in unit time.
  double power = 0;
  /// The mean velocity of a periodic flow is then not constant.
  bool changes_mean_flow = false;
  /// The two halves of a channel then differ.
  bool breaks_mirror = false;
};

struct TermColumn {
  std::string_view name;
  double (*value)(const Sample&, std::span<const double> numbers);
};

struct TermDeclaration {
  std::string_view name;
  std::vector<TermKey> keys;
  TermEffect (*effect)(std::span<const double> numbers);
  std::vector<TermColumn> columns = {};
};

/// In the order of their list in src/terms.
const std::vector<TermDeclaration>& declared_terms();

struct Quantity {
  double value = 0;
  Dimension dimension;
};

/// A term that a case has.
struct TermSettings {
  const TermDeclaration* declared = nullptr;
  int first = 0;  // where its numbers are in CaseState::term_numbers
  std::vector<Quantity> numbers = {};
  std::vector<Quantity> shared = {};  // the values of its other keys, which a batch shares
};

}  // namespace mzles
