// A closure or a forcing that is a function of your own. docs/library.md has an example.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <span>
#include <string>
#include <vector>

namespace mzles {

/// One evaluation of the right-hand side. It lasts only for the call that it is given to. Fields
/// are on the points of Simulation::velocity(), and in its order. Each is formed only if it is
/// asked for, and on a GPU it passes through the host.
class Stage {
 public:
  Stage() = default;
  Stage(const Stage&) = delete;
  Stage& operator=(const Stage&) = delete;
  virtual ~Stage() = default;

  /// The case's flow.modes, which is also the number of points on each axis.
  virtual const std::vector<std::int64_t>& modes() const = 0;
  virtual double time() const = 0;
  virtual double viscosity() const = 0;
  virtual std::vector<double> velocity() = 0;

  /// Empty if the case has none.
  virtual std::vector<double> scalar() { return {}; }

  /// du_i/dx_j, for each i and then each j.
  virtual std::vector<double> gradient() { return {}; }

  /// The case's closure.parameters.
  virtual std::map<std::string, double> parameters() const { return {}; }

  /// PLQL u, formed as closure.derivative and closure.pressure say.
  virtual std::vector<double> plql() = 0;
  /// An estimate from above of the fastest rate at which PLQL damps.
  virtual double plql_stiffness() = 0;

  /// What the closure adds to du/dt. It is cut to the case's modes and made divergence-free. Throws
  /// an InputError for a wrong size or a value that is not finite.
  virtual void set_force(std::span<const double> force) = 0;

  /// The fastest rate at which the force damps a mode, such as nu_t k_max^2, which the adaptive
  /// step then respects. If none is given it is 0, unless the force is a multiple of plql(), whose
  /// stiffness is known.
  virtual void set_stiffness(double rate) = 0;
};

/// It must call set_force(). What it throws reaches the caller of the simulation or the run.
using CustomClosure = std::function<void(Stage&)>;

}  // namespace mzles
