// All that passes between the host and an engine, from one set of units to another.
#pragma once

#include <span>

#include "kernels/channel/averages.hpp"
#include "src/stepping/engine.hpp"
#include "src/stepping/units.hpp"

namespace mzles {

/// From the device's units to the case's, or back with their inverse.
struct Conversion {
  Units units;
  ClosureDimensions closure;
  std::span<const FieldDeclaration> fields = {};
  std::span<const TermSettings> terms = {};
  std::span<const SummedOutput> summed_outputs = {};
  std::span<const SampledOutput> sampled_outputs = {};

  Conversion inverse() const {
    return {units.inverse(), closure, fields, terms, summed_outputs, sampled_outputs};
  }

  /// Of the step under way it takes only the clock. The device alone uses the rest.
  CaseState operator()(CaseState state) const;
  ClosureFit operator()(ClosureFit fit) const;
  Measurement operator()(Measurement measurement) const;
  RunningSums operator()(RunningSums sums) const;
  Spectrum operator()(FieldName name, Spectrum field) const;

 private:
  /// The unit of w.
  double term() const { return units.of({1, -1}) / units.of(closure.coefficient); }
  void convert(Clock& clock) const;
  void convert(const BatchProfiles<double>& first) const;
  void convert(std::vector<ShellSums>& shells, double term_unit) const;
};

}  // namespace mzles
