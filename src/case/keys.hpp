// Reading, writing and comparing cases, key by key.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "mzles/case.hpp"
#include "mzles/error.hpp"
#include "src/case/closure_keys.hpp"

namespace mzles {

/// In the order of a written file.
const std::vector<Key>& declared_keys();

/// The keys of a closure of the caller's begin so. They have no declarations of their own.
inline constexpr std::string_view parameter_prefix = "closure.parameters.";

/// Throws std::invalid_argument if there is none of that name.
const Key& key_named(std::string_view name);

/// The keys that exclude this one.
std::vector<std::string_view> rivals_of(const Key& key);

/// The version of the case format. A file may state it, and the ones that mzles writes do.
inline constexpr int case_format_version = 1;

/// A fault in one key's value. The reader adds the file and the line.
class KeyError : public InputError {
 public:
  KeyError(std::string_view key, const std::string& problem)
      : InputError(std::string(key) + " " + problem), key_(key) {}

  const std::string& key() const { return key_; }

 private:
  std::string key_;
};

/// Each key with its value in TOML; the value is empty where the case has none.
std::vector<std::pair<std::string, std::string>> settings_of(const Case& spec);

/// Complete cases can share a batch if this is the same for them.
std::string batch_signature(const Case& spec);

struct KeyChange {
  std::string key;
  std::string before;  // in TOML, or "none"
  std::string after;
};

std::vector<KeyChange> changes_between(const Case& stored, const Case& wanted);

/// "the run has KEY = A and this case has B", for the first key that differs and may not.
std::optional<std::string> first_change(const Case& stored, const Case& wanted,
                                        bool (*may_change)(std::string_view key));

std::string read_case_text(const std::filesystem::path& file);

/// load_case() for text. `file` names it in errors and anchors its paths.
Case parse_case(const std::string& text, const std::filesystem::path& file,
                const std::vector<std::string>& overrides = {});

/// parse_case() for many cases that differ in further overrides. It reads the rest only once.
using CaseMaker = std::function<Case(const std::vector<std::string>& more)>;
CaseMaker case_maker(const std::string& text, const std::filesystem::path& file,
                     const std::vector<std::string>& overrides);

/// Fills in the defaults, and gives all that is wrong. Checks that rest on a key in `unread` are
/// left out.
std::vector<KeyError> complete(Case& spec, const std::vector<std::string>& unread = {});

/// The first line of a case file that mzles wrote.
inline constexpr std::string_view written_case_heading =
    "# An mzles case, with its defaults filled in.";

}  // namespace mzles
