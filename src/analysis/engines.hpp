// The device's side of the a priori analyses, as the host sees it.
#pragma once

#include <memory>
#include <vector>

#include "kernels/core/case_state.hpp"
#include "kernels/core/spectrum.hpp"
#include "kernels/terms/comparison.hpp"
#include "src/stepping/engine.hpp"

namespace mzles {

/// The coarse model has at most `modes` on each periodic axis.
struct OrthogonalSpec {
  std::string_view flow;  // whose bilinear term it has
  Geometry fine;
  Index modes = 0;
  bool is_single = false;
  std::array<LinearOperator, 2> linear;  // of the velocity, and of any scalar
  Friction friction;
  double epsilon = 0;  // 0 for the tangent
  Index members = 1;
  bool has_scalar = false;
};

struct ComparisonSpec {
  std::string_view flow;  // whose bilinear term it has
  Geometry fine;
  Geometry coarse;
  std::array<LinearOperator, 2> linear;
  ClosureSettings dynamic;
  ClosureSettings eddy;
  double eddy_constant = 0;
  bool has_scalar = false;
  int field = 0;  // the one that is compared: 1 for the scalar
};

/// The orthogonal ODE, for a batch of resolved fields.
class OrthogonalEngine : public DeviceWork {
 public:
  virtual void upload(Index member, const Spectrum& resolved) = 0;

  /// Sets all members to lag 0. `dt` is the same in every call.
  virtual void start(double dt) = 0;

  /// Takes the leading `live` members so many steps on; the others are finished. K at the start of
  /// the steps is on its way to the host meanwhile.
  virtual void advance(Index steps, Index live) = 0;
  virtual Spectrum kernel(Index member) = 0;
};

struct Comparison {
  std::vector<ComparisonSums> shells;
  ClosureFit dynamic;      // of the dynamic-tau model
  double smagorinsky = 0;  // the coefficient of e
  double speed = 0;        // about |u|
  double size = 0;         // and that of the field that is compared
  double wavenumber = 0;   // the largest
};

/// A fine field against a coarse model of it.
class ComparisonEngine : public DeviceWork {
 public:
  virtual Comparison compare(const Spectrum& fine) = 0;

  /// Forms the exact term alone.
  virtual void form_exact_term(const Spectrum& fine) = 0;

  /// The last that was formed or compared.
  virtual Spectrum exact_term() = 0;
};

}  // namespace mzles
