// The ways in which a listed term acts. One that is part of L only declares its effect. Others have
// a function
//
//   static Coefficients force(k, u, numbers)
//
// which the update calls at each mode, so that they cost no pass over memory and no launch. A term
// that needs more than its own mode has a Model, with passes of its own.
#pragma once

#include "kernels/core/convolve.hpp"
#include "kernels/core/tendency.hpp"
#include "src/case/term_declaration.hpp"

namespace mzles {

/// One member's values of a term's keys.
template <class Real>
struct TermNumbers {
  const double* values;

  MZLES_KERNEL Real operator[](int i) const { return Real(values[i]); }
};

template <class Term, int Components>
inline constexpr bool has_force =
    requires(Wavevector<double> k, Coefficients<double, Components> u,
             TermNumbers<double> numbers) { Term::force(k, u, numbers); };

template <class Device>
class TermModel {
 public:
  using Real = typename Device::Real;

  TermModel() = default;
  TermModel(const TermModel&) = delete;
  TermModel& operator=(const TermModel&) = delete;
  virtual ~TermModel() = default;

  /// Adds to b, and may raise the rates.
  virtual void add_to(Tendency<Real>& tendency, const FieldView<Real>& u, const CaseState* states,
                      bool begins_step) = 0;
  /// Shows the outputs what they cannot work out from u.
  virtual void measure(Tendency<Real>& /*tendency*/, const FieldView<Real>& /*u*/,
                       const CaseState* /*states*/) {}
  /// It may change u in the cases whose step has just been accepted.
  virtual void end_step(const FieldView<Real>& /*u*/, CaseState* /*states*/) {}
};

template <class Term, class Device, class Flow>
inline constexpr bool has_model = requires { typename Term::template Model<Device, Flow>; };

}  // namespace mzles
