#include "src/starts/spectrum_table.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <cmath>
#include <sstream>
#include <vector>

#include "mzles/error.hpp"
#include "src/io/text.hpp"

namespace mzles {
namespace {

using Cells = std::vector<std::string>;

constexpr std::size_t most_bytes = 20'000'000;

std::string trimmed(const std::string& cell) {
  constexpr auto padding = " \t\"'";
  const std::size_t first = cell.find_first_not_of(padding);
  return first == std::string::npos
             ? ""
             : cell.substr(first, cell.find_last_not_of(padding) + 1 - first);
}

/// Splits at the first separator that leaves no blank inside a cell, and else at blanks. So a
/// decimal comma stays in its number, where it is refused, and is never read as two columns.
Cells cells_of(const std::string& line) {
  for (const char separator : {';', '\t', ','}) {
    Cells cells;
    std::istringstream parts(line + separator);
    for (std::string cell; std::getline(parts, cell, separator);) {
      cells.push_back(trimmed(cell));
    }
    const auto is_whole = [](const std::string& cell) {
      return cell.find_first_of(" \t") == std::string::npos;
    };
    if (cells.size() > 1 && !line.starts_with('\t') && std::ranges::all_of(cells, is_whole)) {
      return cells;
    }
  }
  Cells cells;
  std::istringstream words(line);
  for (std::string word; words >> word;) {
    cells.push_back(trimmed(word));
  }
  return cells;
}

bool starts_like_a_number(const std::string& cell) {
  const std::size_t first = cell.find_first_not_of("+-.");
  return first != std::string::npos && cell[first] >= '0' && cell[first] <= '9';
}

struct Row {
  int line;
  Cells cells;
};

/// Without comments, blank lines and the headings before the data.
std::vector<Row> rows_of(const std::string& text) {
  std::vector<Row> rows;
  std::istringstream lines(text);
  int number = 0;
  for (std::string line; std::getline(lines, line);) {
    ++number;
    std::ranges::replace_if(
        line, [](char letter) { return letter == '\f' || letter == '\v'; }, ' ');
    line = line.substr(0, line.find_first_of("#%"));
    line.erase(line.find_last_not_of(" \t") + 1);
    if (line.find_first_not_of(" \t,;\"") != std::string::npos) {
      rows.push_back({number, cells_of(line)});
    }
  }
  auto first =
      std::ranges::find_if(rows, [](const Row& row) { return starts_like_a_number(row.cells[0]); });
  // What has numbers in all other columns is no heading, but a row with a damaged k.
  if (first != rows.begin() && first != rows.end()) {
    const Cells& above = std::prev(first)->cells;
    const auto values = std::ssize(first->cells) - 1;
    if (std::ssize(above) > values &&
        std::all_of(above.end() - values, above.end(),
                    [](const auto& cell) { return parse_quantity(cell).has_value(); })) {
      --first;
    }
  }
  return {first, rows.end()};
}

}  // namespace

SpectrumTable::SpectrumTable(const std::filesystem::path& path, std::int64_t column) {
  const std::vector<Row> rows =
      rows_of(read_text(path, "spectrum table (initial.path)", most_bytes));
  const auto wanted = static_cast<std::size_t>(column);
  for (const Row& row : rows) {
    const Cells& cells = row.cells;
    const auto refuse = [&](const std::string& problem) {
      throw InputError(fmt::format("{}:{}: {}", path.string(), row.line, problem));
    };
    const auto value_of = [&](const std::string& cell) {
      const double value = parse_quantity(cell).value_or(-1);
      if (!std::isfinite(value) || value < 0) {
        refuse(fmt::format(
            "\"{}\" is not a number of 0 or more; use a decimal point, and # before a comment",
            cell));
      }
      return value;
    };
    const double k = value_of(cells[0]);
    // A row that is short of a column may lack any of them. Empty cells mark their gaps.
    const auto width = std::ssize(rows.front().cells);
    if (std::ssize(cells) < width || !std::all_of(cells.begin() + width, cells.end(),
                                                  [](const auto& cell) { return cell.empty(); })) {
      refuse(fmt::format("this row has {} columns and the first has {}; fill each gap with 0",
                         cells.size(), width));
    }
    if (width < column) {
      refuse(fmt::format("the table has no column {}; check initial.column", column));
    }
    if (!cells[wanted - 1].empty() && !energies_.emplace(k, value_of(cells[wanted - 1])).second) {
      refuse(fmt::format("k = {} comes twice; remove one of the rows", k));
    }
  }
  if (energies_.size() < 2) {
    throw InputError(
        fmt::format("{}: the table needs two or more rows with k in column 1 and E(k) in column {}",
                    path.string(), column));
  }
}

double SpectrumTable::at(double k) const {
  // A k within round-off of an entry is that entry, which matters at the table's end.
  const auto above = energies_.lower_bound(k * (1 - 1e-12));
  if (above == energies_.end()) {
    return 0;
  }
  const auto [high_k, high] = *above;
  if (above == energies_.begin()) {
    return high * std::pow(k / high_k, 4);
  }
  const auto [low_k, low] = *std::prev(above);
  if (low > 0 && high > 0 && low_k > 0) {
    return low * std::pow(high / low, std::log(k / low_k) / std::log(high_k / low_k));
  }
  return std::lerp(low, high, std::min(1.0, (k - low_k) / (high_k - low_k)));
}

}  // namespace mzles
