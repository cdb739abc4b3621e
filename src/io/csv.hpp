// Tables as CSV, with numbers at full precision and text that stays text.
#pragma once

#include <cstdint>
#include <string>
#include <utility>
#include <variant>
#include <vector>

namespace mzles {

struct CsvCell {
  template <class Value>
  CsvCell(std::string column, Value content) : name(std::move(column)), value(std::move(content)) {}

  std::string name;
  std::variant<double, std::int64_t, std::string> value;

  /// NaN for text.
  double number() const;
};

using CsvRow = std::vector<CsvCell>;

std::string csv_header(const CsvRow& row);
std::string csv_line(const CsvRow& row);

/// The header of the first row, and then all rows.
std::string csv_table(const std::vector<CsvRow>& rows);

}  // namespace mzles
