#include "src/case/toml_text.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>

#include <string_view>

#include "mzles/error.hpp"
#include "src/io/text.hpp"

namespace mzles {
namespace {

constexpr int most_nesting = 16;

/// Of the string that `rest` starts with.
std::size_t string_length(std::string_view rest) {
  const std::string triple(3, rest[0]);
  const std::string_view quote = rest.substr(0, rest.starts_with(triple) ? 3 : 1);
  for (std::size_t at = quote.size(); at < rest.size();
       at += rest[0] == '"' && rest[at] == '\\' ? 2 : 1) {
    if (rest.substr(at).starts_with(quote)) {
      return quote.size() == 1 ? at + 1
                               : std::min(rest.find_first_not_of(rest[0], at), rest.size());
    }
  }
  return rest.size();
}

std::string strict_value(const std::string& word) {
  std::string lower = lower_case(word);
  if (lower == "true" || lower == "false") {
    return lower;
  }
  const bool is_decimal = lower.find_first_not_of("0123456789+-.de") == std::string::npos &&
                          lower.find_first_of(".d") != std::string::npos;
  const auto number = is_decimal ? parse_quantity(word) : std::nullopt;
  return number ? fmt::format("{:.17e}", *number) : word;
}

}  // namespace

std::string note_on_look_alikes(const std::string& text) {
  struct LookAlike {
    const char* character;
    const char* name;
    const char* cure;
  };
  constexpr auto space = "type a plain space in its place";
  constexpr auto quote = "type a straight quote in its place";
  constexpr auto minus = "type - in its place";
  for (const auto& [character, name, cure] : std::initializer_list<LookAlike>{
           {is_utf8(text) ? "\u00A0" : "\xA0", "a non-breaking space (U+00A0)", space},
           {"\u202F", "a narrow non-breaking space (U+202F)", space},
           {"\u2009", "a thin space (U+2009)", space},
           {"\u200B", "a space of no width (U+200B)", "type the line again"},
           {"\u201C", "a curly quote (U+201C)", quote},
           {"\u201D", "a curly quote (U+201D)", quote},
           {"\u2018", "a curly quote (U+2018)", quote},
           {"\u2019", "a curly quote (U+2019)", quote},
           {"\u2212", "a typographic minus (U+2212)", minus},
           {"\u2013", "a dash (U+2013)", minus}}) {
    if (text.find(character) != std::string::npos) {
      return fmt::format(". It holds {}; {}", name, cure);
    }
  }
  return "";
}

std::string strict_toml(const std::string& text, const std::string& origin) {
  std::string strict;
  int depth = 0;
  int dots = 0;  // in this key or value
  for (std::string_view rest = text; !rest.empty();) {
    const char first = rest[0];
    std::size_t length = std::min(rest.find_first_of(" \t\r\n#\"'[]{},="), rest.size());
    if (first == '#') {
      length = std::min(rest.find('\n'), rest.size());
    } else if (first == '"' || first == '\'') {
      length = string_length(rest);
      strict += rest.substr(0, length);
    } else if (length == 0) {
      length = 1;
      depth = std::max(0, depth + (first == '[' || first == '{'   ? 1
                                   : first == ']' || first == '}' ? -1
                                                                  : 0));
      dots = first == ' ' || first == '\t' ? dots : 0;
      strict += first;
    } else {
      const std::string word(rest.substr(0, length));
      dots += static_cast<int>(std::ranges::count(word, '.'));
      strict += strict_value(word);
    }
    if (std::max(depth, dots) > most_nesting) {
      throw InputError(
          fmt::format("{}:{}: this is nested over {} deep; a case needs only sections and lists",
                      origin, 1 + std::ranges::count(strict, '\n'), most_nesting));
    }
    rest.remove_prefix(length);
  }
  return strict;
}

}  // namespace mzles
