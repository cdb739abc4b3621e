// A table as people save it. python/mzles/loose_table.py follows the same rules, and
// tests/table_examples.toml holds both to them.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace mzles {

struct LooseTable {
  struct Row {
    int line;
    std::vector<std::string> cells;  // a gap is empty
  };

  std::string file;
  std::vector<std::string> names;  // one for each column, or none
  std::vector<Row> rows;           // all as wide
  std::vector<std::string> notes;  // on what was left out or turned

  std::size_t width() const { return rows.empty() ? 0 : rows[0].cells.size(); }

  /// None for a gap. Throws an InputError that names the line if it is no number.
  std::optional<double> number(const Row& row, std::size_t column) const;

  /// Whether the column counts the rows, from 0 or 1.
  bool counts_rows(std::size_t column) const;
  bool rises(std::size_t column) const;

  [[noreturn]] void refuse(const Row& row, const std::string& problem) const;
};

/// `file` names it in errors.
LooseTable parse_loose_table(const std::string& text, const std::string& file);

/// A column's name in lower case, without its unit or argument: "e" for "E(k) [m3/s2]".
std::string bare_name(const std::string& name);

}  // namespace mzles
