// How a run and a Simulation know that a case has blown up: by a fault of its step, by a field that
// is not finite, or by its energy.
//
// Advection and pressure make no energy, and viscosity only takes it. So from one look at a case to
// the next, with P the forcing's power,
//
//   |u| <= sqrt(|u_before|^2 + 2 P (t - t_before)) + what the closure and other forces have pushed
//
// Where the linear part or a term makes waves grow, all that may grow as fast as the fastest.
// A scalar has such a bound too, and buoyancy and its gradient tie the two together. Whatever a run
// has beyond them, its steps have made.
#pragma once

#include "kernels/core/case_state.hpp"
#include "kernels/core/spectrum.hpp"
#include "mzles/case.hpp"
#include "mzles/statistics.hpp"
#include "src/case/term_declaration.hpp"

namespace mzles {

/// These throw a RunError that gives the step, the time and the likely cause.
[[noreturn]] void throw_fault(const CaseState& state, Fault fault);
void require_no_fault(const CaseState& state);
void require_finite(const CaseState& state, const Spectrum& fields);

/// The caller of a Simulation may well want to look at a field that is blowing up.
enum class OnBlowUp : std::uint8_t { warn, fail };

/// What the budget is kept of.
struct Squares {
  double energy = 0;
  double variance = 0;  // of any scalar

  static Squares of(const Spectrum& fields, const Case& spec);
  static Squares of(const Statistics& row);
};

class EnergyBudget {
 public:
  EnergyBudget() = default;
  EnergyBudget(const Case& spec, const CaseState& state, const Squares& start, OnBlowUp action);

  /// Warns once if the energy is over 2% beyond the budget. At 25% the case has blown up.
  void judge(const CaseState& state, const Squares& now);

 private:
  /// Brings the budget up to date, and gives the energy over what it allows.
  double excess(const CaseState& state, const Squares& now);
  /// Widens the bound on |u| by a scalar's buoyancy, and gives that on |theta|.
  double couple(const ScalarTerms& scalar, double span, double& speed) const;

  OnBlowUp action_ = OnBlowUp::fail;
  TermEffect terms_;
  double mean_energy_ = 0;  // of a uniform flow that cannot change, and would hide the eddies
  double allowed_ = 0;      // without that
  double allowed_variance_ = 0;
  double least_variance_ = 0;  // that is more than round-off
  double largest_ = 0;
  double time_ = 0;
  double pushed_ = 0;
  bool has_warned_ = false;
};

}  // namespace mzles
