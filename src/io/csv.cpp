#include "src/io/csv.hpp"

#include <spdlog/fmt/compile.h>
#include <spdlog/fmt/fmt.h>

#include <array>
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

void append_cell(std::string& line, const std::string& text) {
  line += escaped(text);
}

template <class Number>
void append_cell(std::string& line, Number number) {
  std::array<char, 32> digits{};
  if (number == 0 || std::isnan(number)) {
    line += number == 0 ? "0" : "nan";  // without a sign
  } else {
    line.append(digits.data(), fmt::format_to(digits.data(), FMT_COMPILE("{}"), number));
  }
}

}  // namespace

double CsvCell::number() const {
  if (const auto* whole = std::get_if<std::int64_t>(&value)) {
    return static_cast<double>(*whole);
  }
  return std::holds_alternative<double>(value) ? std::get<double>(value) : std::nan("");
}

std::string csv_header(const CsvRow& row) {
  std::string line;
  for (const CsvCell& cell : row) {
    line.append(cell.name).push_back(',');
  }
  line.back() = '\n';
  return line;
}

std::string csv_line(const CsvRow& row) {
  std::string line;
  line.reserve(20 * row.size());
  for (const CsvCell& cell : row) {
    std::visit([&](const auto& value) { append_cell(line, value); }, cell.value);
    line.push_back(',');
  }
  line.back() = '\n';
  return line;
}

std::string csv_table(const std::vector<CsvRow>& rows) {
  std::string table = csv_header(rows.at(0));
  for (const CsvRow& row : rows) {
    table += csv_line(row);
  }
  return table;
}

}  // namespace mzles
