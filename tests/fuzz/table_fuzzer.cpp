#include <cmath>

#include "src/import/spectrum_table.hpp"
#include "tests/fuzz/fuzzing.hpp"

void mzles::try_input(const std::string& bytes) {
  for (const int column : {2, 3}) {
    read_or_refuse([&] {
      const SpectrumTable table(file_with(bytes), column);
      for (const double k : {0.1, 1.0, 2.5, 1e3}) {
        require(std::isfinite(table.at(k)) && table.at(k) >= 0);
      }
    });
  }
}
