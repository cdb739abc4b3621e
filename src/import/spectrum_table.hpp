// A table of wavenumbers and energy spectra, as experiments publish them.
#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <string>

namespace mzles {

class SpectrumTable {
 public:
  /// E(k) is in `column`, and k by default in column 1. Throws an InputError that names the line.
  SpectrumTable(const std::filesystem::path& path, std::int64_t column,
                std::optional<std::int64_t> k_column = {});

  double lowest_k() const { return energies_.begin()->first; }
  double highest_k() const { return energies_.rbegin()->first; }

  /// How it was read, for the log.
  const std::string& account() const { return account_; }

  /// A power law between entries, or a straight line next to a zero. It is k^4 below the table,
  /// and zero above.
  double at(double k) const;

 private:
  std::map<double, double> energies_;  // by k
  std::string account_;
};

}  // namespace mzles
