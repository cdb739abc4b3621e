// The runs of `mzles selftest`, and how their outcomes on two back ends are compared.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "mzles/case.hpp"
#include "mzles/hardware.hpp"

namespace mzles {

/// One batch.
struct Trial {
  std::string label;
  std::vector<Case> cases;
  double end;
  /// Its flow may have next to no transfer yet, and its closure no coefficient. So w takes the
  /// place of the last quantity, and each is compared with no less than what the flow's energy
  /// could give.
  bool is_the_users = false;
};

/// The sample cases, batches in which a member blows up, and unless `is_quick` grids of a real
/// size.
std::vector<Trial> standard_trials(const std::string& precision, bool is_quick);

/// The first three steps of a case.
Trial trial_of(const Case& spec, const Placement& cpu);

/// Of all members but one that is meant to blow up: the velocity; the spectra of energy, transfer
/// and subgrid transfer; and a filtered subgrid transfer or a channel's mean spectra.
struct TrialOutcome {
  std::array<std::vector<double>, 5> values;
  std::array<double, 5> least_scales{};
};

/// Throws a RunError if any other member fails.
TrialOutcome outcome_of(const Trial& trial, const Placement& placement);

/// The largest of each, over the largest reference value. Infinite if there is a NaN.
std::array<double, 5> differences(const TrialOutcome& tested, const TrialOutcome& reference);

}  // namespace mzles
