// Tables as CSV, with numbers at full precision and text that stays text.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace mzles {

struct CsvCell {
  CsvCell(std::string column, double value);
  CsvCell(std::string column, std::int64_t value);
  CsvCell(std::string column, const std::string& value);

  std::string name;
  std::string text;
};

using CsvRow = std::vector<CsvCell>;

std::string csv_header(const CsvRow& row);
std::string csv_line(const CsvRow& row);

/// The header of the first row, and then all rows.
std::string csv_table(const std::vector<CsvRow>& rows);

}  // namespace mzles
