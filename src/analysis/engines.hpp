// The device's side of the a priori analyses, as the host sees it.
#pragma once

#include <memory>
#include <vector>

#include "kernels/core/case_state.hpp"
#include "kernels/core/spectrum.hpp"
#include "kernels/periodic/comparison.hpp"
#include "mzles/case.hpp"
#include "mzles/hardware.hpp"
#include "src/stepping/engine.hpp"

namespace mzles {

/// The orthogonal ODE, for a batch of resolved fields.
class OrthogonalEngine : public DeviceWork {
 public:
  virtual void upload(Index member, const Spectrum& resolved) = 0;

  /// Sets all members to lag 0. `dt` is the same in every call.
  virtual void start(double dt) = 0;

  /// Takes so many steps. K at their start is on its way to the host meanwhile.
  virtual void advance(Index steps) = 0;
  virtual Spectrum kernel(Index member) = 0;
};

struct Comparison {
  std::vector<ComparisonSums> shells;
  Strength dynamic;        // of the dynamic-tau model
  double smagorinsky = 0;  // the coefficient of e
  double speed = 0;        // about |u|
  double wavenumber = 0;   // the largest
};

/// A fine field against a coarse model of it.
class ComparisonEngine : public DeviceWork {
 public:
  virtual Comparison compare(const Spectrum& fine) = 0;

  /// Of the last comparison.
  virtual Spectrum exact_term() = 0;
};

/// `spec` is the fine case, with the closure keys of the dynamic-tau model. The coarse model has at
/// most `modes` on each periodic axis.
std::unique_ptr<OrthogonalEngine> make_orthogonal_engine(const Case& spec, Index modes,
                                                         Index members, const Placement& placement);
std::unique_ptr<ComparisonEngine> make_comparison_engine(const Case& spec, Index modes,
                                                         const Placement& placement);

/// From cuda_analysis.cu or no_cuda.cpp.
std::unique_ptr<OrthogonalEngine> make_cuda_orthogonal(const Case& spec, Index modes, Index members,
                                                       int device);
std::unique_ptr<ComparisonEngine> make_cuda_comparison(const Case& spec, Index modes, int device);

}  // namespace mzles
