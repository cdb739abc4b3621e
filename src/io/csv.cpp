#include "src/io/csv.hpp"

#include <spdlog/fmt/fmt.h>

#include <utility>

#include <cmath>
#include "src/io/text.hpp"

namespace mzles {
namespace {

/// Quoted as RFC 4180 asks. An apostrophe keeps a spreadsheet from taking it for a formula.
std::string escaped(std::string text) {
  if (text.find_first_of("=+-@\t\r") == 0 && !parse_quantity(text)) {
    text.insert(0, 1, '\'');
  }
  if (text.find_first_of(",\"\r\n") == std::string::npos) {
    return text;
  }
  std::string quoted = "\"";
  for (const char letter : text) {
    quoted.append(letter == '"' ? 2 : 1, letter);
  }
  return quoted + '"';
}

std::string joined(const CsvRow& row, std::string CsvCell::* part) {
  std::string line;
  for (const CsvCell& cell : row) {
    line.append(cell.*part).push_back(',');
  }
  line.back() = '\n';
  return line;
}

}  // namespace

CsvCell::CsvCell(std::string column, double value)
    : name(std::move(column)),
      text(value == 0          ? "0"
           : std::isnan(value) ? "nan"
                               : fmt::format("{}", value)) {}

CsvCell::CsvCell(std::string column, std::int64_t value)
    : name(std::move(column)), text(std::to_string(value)) {}

CsvCell::CsvCell(std::string column, const std::string& value)
    : name(std::move(column)), text(escaped(value)) {}

std::string csv_header(const CsvRow& row) {
  return joined(row, &CsvCell::name);
}

std::string csv_line(const CsvRow& row) {
  return joined(row, &CsvCell::text);
}

std::string csv_table(const std::vector<CsvRow>& rows) {
  std::string table = csv_header(rows.at(0));
  for (const CsvRow& row : rows) {
    table += csv_line(row);
  }
  return table;
}

}  // namespace mzles
