// The outputs that a case's rows have, and how a row follows from a measurement.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "mzles/case.hpp"
#include "mzles/statistics.hpp"
#include "src/outputs/declaration.hpp"
#include "src/stepping/engine.hpp"

namespace mzles {

/// The centre of each shell.
std::vector<double> shell_wavenumbers(const Geometry& geometry);

/// Calls visit(name, values) for each spectrum of a row.
template <class AnySpectra, class Visit>
void for_each_spectrum(AnySpectra& spectra, const Visit& visit) {
  visit("energy", spectra.energy);
  visit("transfer", spectra.transfer);
  visit("sgs_transfer", spectra.sgs_transfer);
  for (auto& [name, values] : spectra.others) {
    visit(name, values);
  }
}

/// What the files of a history need before their first row.
struct RowLayout {
  std::vector<std::string> columns;
  std::vector<std::string> spectra;
  std::vector<double> k;
  std::map<std::string, ArrayGroup> groups = {};  // those that have files, with zeros
};

/// Whether a case or any other of its batch can have a force besides its closure's and its drive.
bool may_have_forces(const Case& spec);

class RowForm {
 public:
  explicit RowForm(const Case& spec);

  std::vector<SummedOutput> summed_outputs() const;

  std::vector<SampledOutput> sampled_outputs() const;

  std::vector<KeptArray> kept_arrays() const;

  /// Level 0 is the field itself, and the others are those of output.filtered_modes.
  RowLayout layout(std::size_t level) const;

  /// About how many numbers a row has, on all levels.
  Index row_size() const;

  /// Throws a RunError if the sums are not finite.
  Statistics row_of(const Measurement& measurement, const CaseState& state) const;

 private:
  struct Output {
    std::string_view name;
    OutputDeclaration declared;
  };

  /// It takes its own numbers off the front of `sampled`.
  Statistics row_at(std::size_t level, Sample sample, const Measurement& measurement,
                    std::span<const double>& sampled) const;

  std::vector<Geometry> geometries_;  // of the levels
  std::vector<ClosureColumn> closure_columns_;
  std::vector<std::vector<Output>> outputs_;  // of the levels
};

}  // namespace mzles
