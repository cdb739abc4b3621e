// The cases of a sweep, from the words of its command.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "kernels/core/portable.hpp"
#include "mzles/case.hpp"

namespace mzles {

inline constexpr Index most_sweep_cases = 100'000;

struct Variation {
  std::string key;
  std::vector<std::string> values;
};

/// From "KEY=A,B,C". A value may be a list in brackets, text in quotes, or a range such as 1..64.
Variation parse_variation(const std::string& text);

/// Such as case-0007.
std::string case_name(Index number);

struct SweepCase {
  std::string name;  // of its folder
  std::string file;
  std::vector<std::string> values;  // one for each variation
  Case spec;
};

struct Sweep {
  std::vector<std::string> keys;
  std::vector<SweepCase> cases;

  /// Of all cases together.
  Index modes() const;
};

/// The product of the files and the variations, with the last variation changing fastest.
Sweep expand_sweep(const std::vector<std::string>& files,
                   const std::vector<std::string>& variations,
                   const std::vector<std::string>& overrides);

struct CaseText {
  std::string file;  // names it in errors, and anchors its paths
  std::string text;
};

Sweep sweep_of(const std::vector<CaseText>& cases, const std::vector<Variation>& variations,
               const std::vector<std::string>& overrides);

/// Part `index` of `count`, from 0.
struct Shard {
  Index index = 0;
  Index count = 1;

  bool operator==(const Shard&) const = default;
};

/// From "I/N", with I from 0.
Shard parse_shard(const std::string& text);

}  // namespace mzles
