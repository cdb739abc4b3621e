#include "src/io/loose_table.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <functional>
#include <ranges>
#include <sstream>

#include "mzles/error.hpp"
#include "src/io/table_lines.hpp"
#include "src/io/text.hpp"

namespace mzles {
namespace {

using Row = LooseTable::Row;

bool is_number(const std::string& cell) {
  return parse_quantity(cell).has_value();
}

bool is_among(const std::string& name, const std::vector<std::string_view>& names) {
  return std::ranges::count(names, bare_name(name)) > 0;
}

bool names_an_axis(const std::string& name) {
  return is_among(name, {"k", "kappa", "wavenumber", "t", "time", "y", "y+"});
}

/// What has numbers in all other columns is no heading, but a row whose first cell is damaged.
bool is_damaged_row(const Cells& cells, const Row& below) {
  const auto values = std::ssize(below.cells) - 1;
  const auto is_value = [](const std::string& cell) {
    return cell.empty() || cell == "-" || is_number(cell);
  };
  return std::ssize(cells) > values && std::any_of(cells.end() - values, cells.end(), is_number) &&
         std::all_of(cells.end() - values, cells.end(), is_value) && !names_an_axis(cells[0]);
}

/// Gives the lines before the data.
std::vector<std::string> take_rows(LooseTable& table, const std::string& text) {
  std::vector<std::string> lines;
  std::istringstream stream(in_plain_type(text));
  for (std::string line; std::getline(stream, line);) {
    lines.push_back(line);
    for (Cells& cells : rows_in(without_comment(line))) {
      table.rows.push_back({static_cast<int>(lines.size()), std::move(cells)});
    }
  }
  auto first = std::ranges::find_if(
      table.rows, [](const Row& row) { return starts_like_a_number(row.cells[0]); });
  while (first != table.rows.begin() && first != table.rows.end() &&
         is_damaged_row(std::prev(first)->cells, *first)) {
    --first;
  }
  lines.resize(first == table.rows.end() ? 0 : static_cast<std::size_t>(first->line - 1));
  table.rows.erase(table.rows.begin(), first);
  return lines;
}

/// The count of the rows may stand before them, alone or with that of the columns.
void drop_count(LooseTable& table) {
  if (table.rows.size() < 2 || table.rows[1].cells.size() < 2) {
    return;
  }
  const Cells& first = table.rows[0].cells;
  const Cells& second = table.rows[1].cells;
  const std::string rows = std::to_string(table.rows.size() - 1);
  const bool is_alone =
      std::all_of(first.begin() + 1, first.end(), std::mem_fn(&std::string::empty)) &&
      first[0].find_first_not_of("0123456789") == std::string::npos &&
      (first.size() == 1 || first[0] == rows);
  const bool breaks_order = table.rows.size() > 2 &&
                            parse_quantity(first[0]) > parse_quantity(second[0]) &&
                            parse_quantity(second[0]) < parse_quantity(table.rows[2].cells[0]);
  if (is_alone && first[0] != rows) {
    table.refuse(
        table.rows[0],
        fmt::format("this line counts {} rows, and {} follow; mend or remove it", first[0], rows));
  }
  if (is_alone || (first == Cells{rows, std::to_string(second.size())} && breaks_order)) {
    table.notes.push_back(fmt::format("line {} counts the rows", table.rows[0].line));
    table.rows.erase(table.rows.begin());
  }
}

/// A row that is short of a column may lack any of them.
void square_up(LooseTable& table) {
  const std::size_t width = table.width();
  std::size_t used = 0;
  for (Row& row : table.rows) {
    const std::size_t count = row.cells.size();
    std::size_t filled = count;
    while (filled > 0 && row.cells[filled - 1].empty()) {
      --filled;
    }
    if (count < width || filled > width) {
      table.refuse(row,
                   fmt::format("this row has {} columns and the first has {}; fill each gap with -",
                               count, width));
    }
    used = std::max(used, filled);
    std::ranges::replace_if(
        row.cells, [](const std::string& cell) { return cell == "-" || cell == "--"; }, "");
  }
  for (Row& row : table.rows) {
    row.cells.resize(used);
  }
}

void turn_if_lying(LooseTable& table) {
  constexpr std::size_t most_lines = 4;
  constexpr std::size_t fewest_entries = 6;
  if (table.rows.size() < 2 || table.rows.size() > most_lines || table.width() < fewest_entries) {
    return;
  }
  const auto stalls = [](const std::string& a, const std::string& b) {
    return !is_number(a) || !(parse_quantity(a) < parse_quantity(b));
  };
  if (std::ranges::adjacent_find(table.rows[0].cells, stalls) != table.rows[0].cells.end()) {
    return;
  }
  std::vector<Row> turned(table.width(), Row{table.rows[0].line, {}});
  for (const Row& row : table.rows) {
    for (std::size_t place = 0; place < turned.size(); ++place) {
      turned[place].cells.push_back(row.cells[place]);
    }
  }
  table.rows = std::move(turned);
  table.notes.emplace_back("its lines are read as columns");
}

/// From lines such as "Column 2 : energy". Or else from the last heading that has enough names, and
/// of those rather from one that names an axis, as a line of units may follow it. With its empty
/// columns, the table was `written` cells wide.
Cells names_for(const LooseTable& table, const std::vector<std::string>& headings,
                std::size_t written) {
  Cells listed(table.width());
  for (const std::string& heading : headings) {
    std::istringstream words(
        heading.substr(std::min(heading.find_first_not_of(" \t#%"), heading.size())));
    std::string word;
    std::size_t number = 0;
    char mark = 0;
    if (words >> word >> number >> mark && is_among(word, {"column", "col", "col."}) &&
        number - 1 < listed.size() && (mark == ':' || mark == '=')) {
      std::getline(words >> std::ws, listed[number - 1]);
    }
  }
  if (std::ranges::count(listed, "") < std::ssize(listed)) {
    return listed;
  }
  std::vector<Cells> fitting;
  for (const std::string& heading : std::views::reverse(headings)) {
    for (Cells& names : namings_in(heading)) {
      // R and pandas give their index no name.
      if (names.size() + 1 == table.width() && names.size() > 1 && table.counts_rows(0) &&
          names_an_axis(names[0]) && table.rises(1)) {
        names.insert(names.begin(), "");
      }
      if (table.width() <= names.size() && names.size() <= written) {
        names.resize(table.width());
        fitting.push_back(names);
      }
    }
  }
  const auto best = std::ranges::find_if(
      fitting, [](const Cells& names) { return std::ranges::any_of(names, names_an_axis); });
  return best != fitting.end() ? *best : fitting.empty() ? Cells{} : fitting[0];
}

void drop_index(LooseTable& table) {
  if (table.width() > 2 && !table.names.empty() && table.counts_rows(0) && table.rises(1) &&
      is_among(table.names[0],
               {"", "index", "idx", "id", "i", "j", "n", "no", "no.", "row", "unnamed: 0"})) {
    table.names.erase(table.names.begin());
    for (Row& row : table.rows) {
      row.cells.erase(row.cells.begin());
    }
    table.notes.emplace_back("its first column is an index, and is not counted");
  }
}

}  // namespace

void LooseTable::refuse(const Row& row, const std::string& problem) const {
  throw InputError(fmt::format("{}:{}: {}", file, row.line, problem));
}

std::optional<double> LooseTable::number(const Row& row, std::size_t column) const {
  const std::string& cell = row.cells.at(column);
  if (!cell.empty() && !is_number(cell)) {
    refuse(row, fmt::format("\"{}\" is not a number; {}", cell,
                            cell.find('#') != std::string::npos
                                ? "mend the cell, or write - for a gap"
                                : "use a decimal point, - for a gap, and # before a comment"));
  }
  return cell.empty() ? std::nullopt : parse_quantity(cell);
}

bool LooseTable::counts_rows(std::size_t column) const {
  double expected = parse_quantity(rows.at(0).cells[column]) == 0 ? 0 : 1;
  return std::ranges::all_of(
      rows, [&](const Row& row) { return parse_quantity(row.cells[column]) == expected++; });
}

bool LooseTable::rises(std::size_t column) const {
  return std::ranges::adjacent_find(rows, [&](const Row& a, const Row& b) {
           return !is_number(a.cells[column]) ||
                  !(parse_quantity(a.cells[column]) < parse_quantity(b.cells[column]));
         }) == rows.end();
}

LooseTable parse_loose_table(const std::string& text, const std::string& file) {
  LooseTable table{file, {}, {}, {}};
  const std::vector<std::string> headings = take_rows(table, text);
  drop_count(table);
  const std::size_t written = table.width();
  square_up(table);
  if (!table.rows.empty()) {
    if (names_for(table, headings, written).empty()) {
      turn_if_lying(table);
    }
    table.names = names_for(table, headings, written);
    drop_index(table);
  }
  return table;
}

std::string bare_name(const std::string& name) {
  std::string bare = lower_case(name.substr(0, name.find_first_of("([")));
  return bare.erase(bare.find_last_not_of(" \t") + 1);
}

}  // namespace mzles
