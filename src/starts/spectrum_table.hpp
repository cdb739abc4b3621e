// A table of wavenumbers and energy spectra, as experiments publish them.
#pragma once

#include <cstdint>
#include <filesystem>
#include <map>

namespace mzles {

class SpectrumTable {
 public:
  /// k is in column 1 and E(k) in `column`. Throws an InputError that names the line.
  SpectrumTable(const std::filesystem::path& path, std::int64_t column);

  /// A power law between entries, or a straight line next to a zero. It is k^4 below the table,
  /// and zero above.
  double at(double k) const;

 private:
  std::map<double, double> energies_;  // by k
};

}  // namespace mzles
