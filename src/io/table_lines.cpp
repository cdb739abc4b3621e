#include "src/io/table_lines.hpp"

#include <algorithm>
#include <array>
#include <sstream>
#include <string_view>

namespace mzles {
namespace {

constexpr auto nowhere = std::string::npos;

std::string trimmed(const std::string& cell, const char* padding = " \t\"'") {
  const std::size_t first = cell.find_first_not_of(padding);
  return first == nowhere ? "" : cell.substr(first, cell.find_last_not_of(padding) + 1 - first);
}

Cells split_at(const std::string& line, const std::string& separator,
               const char* padding = " \t\"'") {
  Cells cells;
  for (std::size_t first = 0; first <= line.size();) {
    const std::size_t end = std::min(line.find(separator, first), line.size());
    cells.push_back(trimmed(line.substr(first, end - first), padding));
    first = end + separator.size();
  }
  return cells;
}

Cells words_of(const std::string& line, const char* padding = " \t\"'") {
  Cells cells;
  std::istringstream words(line);
  for (std::string word; words >> word;) {
    cells.push_back(trimmed(word, padding));
  }
  return cells;
}

/// Markdown's outer bars bound no cell.
std::string within_bars(std::string line) {
  line = trimmed(line, " \t");
  line.erase(0, line.starts_with('|') ? 1 : 0);
  line.erase(line.size() - (line.ends_with('|') ? 1 : 0));
  return line;
}

/// Splits at the first separator that leaves no blank inside a cell, and else at blanks. So a
/// decimal comma stays in its number, where it is refused, and is never read as two columns.
Cells cells_of(const std::string& line) {
  if (line.find('|') != nowhere) {
    return split_at(within_bars(line), "|");
  }
  for (const char* separator : {";", "\t", ","}) {
    const Cells cells = split_at(line, separator);
    const auto is_whole = [](const std::string& cell) {
      return cell.find_first_of(" \t") == nowhere;
    };
    const auto first =
        cells.begin() + (starts_like_a_number(cells[0]) ? 0 : 1);  // it may be damaged
    if (cells.size() > 1 && !line.starts_with('\t') && std::all_of(first, cells.end(), is_whole)) {
      return cells;
    }
  }
  return words_of(line);
}

/// Such as #DIV/0!, #N/A, #WERT! or the #### of a narrow column, or the end of 1.#INF.
bool starts_an_error(std::string_view rest, bool follows_data) {
  const std::size_t end =
      std::min(rest.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789/", 1), rest.size());
  const std::string_view word = rest.substr(1, end - 1);
  const std::string_view cell = rest.substr(0, rest.find_first_of(",;\t"));
  constexpr std::array known{"N/A", "NV", "INF", "IND", "QNAN"};
  return (!word.empty() &&
          (rest.substr(end).starts_with('!') || rest.substr(end).starts_with('?'))) ||
         std::ranges::count(known, word) > 0 ||
         (follows_data && cell.size() > 2 && cell.find_first_not_of('#') == nowhere);
}

}  // namespace

std::string in_plain_type(std::string text) {
  using Pair = std::pair<std::string_view, std::string_view>;
  for (const auto& [fancy, plain] : {Pair{"\u00A0", " "},
                                     {"\u202F", " "},
                                     {"\f", " "},
                                     {"\v", " "},
                                     {"\u2212", "-"},
                                     {"\u2013", "-"},
                                     {"\u2014", "-"}}) {
    std::string replaced;
    for (std::string_view rest = text; !rest.empty();) {
      const bool is_fancy = rest.starts_with(fancy);
      replaced += is_fancy ? plain : rest.substr(0, 1);
      rest.remove_prefix(is_fancy ? fancy.size() : 1);
    }
    text = std::move(replaced);
  }
  return text;
}

std::string without_comment(const std::string& line) {
  const std::size_t start = line.find_first_not_of(" \t");
  const std::size_t at = line.find_first_of("#%");
  if (at == nowhere) {
    return line;
  }
  const bool is_content = line[at] == '#'
                              ? starts_an_error(std::string_view(line).substr(at), at > start)
                              : at > start && line[at - 1] >= '0' && line[at - 1] <= '9' &&
                                    (at + 1 == line.size() ||
                                     std::string_view(" \t,;|\"").find(line[at + 1]) != nowhere);
  return is_content ? line : line.substr(0, at);
}

std::vector<Cells> rows_in(const std::string& content) {
  const bool is_rule = content.find_first_not_of(" \t-=+:|`") == nowhere &&
                       (content.find("--") != nowhere || content.find_first_of("=|`") != nowhere);
  if (is_rule || content.find_first_not_of(" \t,;\"()[]{}") == nowhere) {
    return {};
  }
  if (std::string_view("([{").find(content[content.find_first_not_of(" \t")]) == nowhere ||
      !starts_like_a_number(trimmed(content, " \t([{"))) {
    const std::size_t end = content.find_last_not_of(" \t") + 1;
    return {cells_of(content.substr(0, end))};
  }
  std::string broken = content;
  std::ranges::replace_if(
      broken, [](char letter) { return std::string_view("()[]{}").find(letter) != nowhere; }, '\n');
  std::vector<Cells> rows;
  for (const std::string& piece : split_at(broken, "\n", " \t,;")) {
    if (!piece.empty()) {
      rows.push_back(cells_of(piece));
    }
  }
  return rows;
}

std::vector<Cells> namings_in(std::string heading) {
  heading.erase(0, heading.find_first_not_of(" #%"));
  if (heading.starts_with("VARIABLES") || heading.starts_with("variables")) {  // Tecplot
    heading.erase(0, heading.find('=') + 1);
  }
  if (rows_in(heading).empty()) {
    return {};
  }
  constexpr auto padding = " \t\"";  // u' keeps its prime
  std::vector<Cells> namings;
  for (const std::string separator : {"|", ";", ",", "\t", " - ", "  "}) {
    if (heading.find(separator) != nowhere) {
      Cells& names = namings.emplace_back(
          split_at(separator == "|" ? within_bars(heading) : heading, separator, padding));
      if (separator == "  ") {
        std::erase(names, "");
      }
      while (!names.empty() && names.back().empty()) {
        names.pop_back();
      }
    }
  }
  Cells& words = namings.emplace_back(words_of(heading, padding));
  std::erase_if(words,
                [](const std::string& word) { return word.find_first_of("([") == 0; });  // units
  return namings;
}

bool starts_like_a_number(const std::string& cell) {
  const std::size_t first = cell.find_first_not_of("+-.");
  return first != nowhere && cell[first] >= '0' && cell[first] <= '9';
}

}  // namespace mzles
