#include "src/import/spectrum_table.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "mzles/error.hpp"
#include "src/io/log.hpp"
#include "src/io/loose_table.hpp"
#include "src/io/text.hpp"

namespace mzles {
namespace {

constexpr std::size_t most_bytes = 20'000'000;

/// From 1, or 0 if none has such a name.
std::size_t column_named(const LooseTable& table, const std::vector<std::string_view>& names) {
  const auto found = std::ranges::find_if(table.names, [&](const std::string& name) {
    return std::ranges::count(names, bare_name(name)) > 0;
  });
  return found == table.names.end() ? 0 : static_cast<std::size_t>(found - table.names.begin()) + 1;
}

/// The columns of k and E(k), from 0: those that the case names, unless the heading has k
/// elsewhere.
std::array<std::size_t, 2> choose_columns(const LooseTable& table, std::size_t column,
                                          std::optional<std::int64_t> k_column) {
  const std::size_t k = column_named(table, {"k", "kappa", "wavenumber", "wave number", "|k|"});
  const std::size_t energy = column_named(table, {"e", "ek", "e_k", "energy", "spectrum"});
  if (!k_column && k > 1) {
    if (column == k && energy == 0) {
      throw InputError(fmt::format(
          "{}: its heading has k in column {}; set initial.k_column = {} and initial.column = {}",
          table.file, k, k, k < table.width() ? k + 1 : 1));
    }
    return {k - 1, ((column == 2 || column == k) && energy > 0 ? energy : column) - 1};
  }
  if (!k_column && k == 0 && table.width() > 2 && table.rows.size() > 3 && table.counts_rows(0) &&
      table.rises(1)) {
    log_warning(
        "{}: column 1 looks like an index and column 2 like k; if so, set initial.k_column = 2 and "
        "initial.column = 3",
        table.file);
  }
  if (column == 2 && energy > 2 && !bare_name(table.names[1]).starts_with('e')) {
    log_warning("{}: column 2 is called {}; for {}, set initial.column = {}", table.file,
                table.names[1], table.names[energy - 1], energy);
  }
  if (column_named(table, {"t", "time"}) == static_cast<std::size_t>(k_column.value_or(1))) {
    throw InputError(table.file +
                     ": it is a history, with time in the place of k; name a table of k and E(k)");
  }
  return {static_cast<std::size_t>(k_column.value_or(1) - 1), column - 1};
}

}  // namespace

SpectrumTable::SpectrumTable(const std::filesystem::path& path, std::int64_t column,
                             std::optional<std::int64_t> k_column) {
  const LooseTable table = parse_loose_table(
      read_text(path, "spectrum table (initial.path)", most_bytes), path.string());
  const std::array places = choose_columns(table, static_cast<std::size_t>(column), k_column);
  if (!table.rows.empty() && std::ranges::max(places) >= table.width()) {
    table.refuse(table.rows[0], fmt::format("the table has no column {}; check initial.{}",
                                            std::ranges::max(places) + 1,
                                            places[0] > places[1] ? "k_column" : "column"));
  }
  for (const LooseTable::Row& row : table.rows) {
    const std::optional<double> k = table.number(row, places[0]);
    const std::optional<double> energy = table.number(row, places[1]);
    for (const std::size_t place : places) {
      if (const double value = table.number(row, place).value_or(0);
          !std::isfinite(value) || value < 0) {
        table.refuse(
            row, fmt::format("\"{}\" is not a number of 0 or more; mend it, or write - for a gap",
                             row.cells[place]));
      }
    }
    if (!k) {
      table.refuse(row, "this row has no k; mend or remove it");
    } else if (energy && !energies_.emplace(*k, *energy).second) {
      table.refuse(row, fmt::format("k = {} comes twice; remove one of the rows", *k));
    }
  }
  if (energies_.size() < 2) {
    throw InputError(fmt::format(
        "{}: the table needs two or more rows with k in column {} and E(k) in column {}",
        path.string(), places[0] + 1, column));
  }
  const auto named = [&](std::size_t place) {
    return fmt::format("column {}{}", place + 1,
                       table.names.empty() ? "" : " (" + table.names[place] + ")");
  };
  account_ = fmt::format("k is {} and E(k) is {} of {}, with {} entries", named(places[0]),
                         named(places[1]), table.width(), energies_.size());
  if (const std::size_t gaps = table.rows.size() - energies_.size(); gaps > 0) {
    account_ += fmt::format(" and {} gap{}", gaps, gaps == 1 ? "" : "s");
  }
  for (const std::string& note : table.notes) {
    account_ += "; " + note;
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
