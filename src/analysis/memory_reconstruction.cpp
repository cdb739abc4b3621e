// Steps the orthogonal ODE of a MemoryClosure, on the host.
#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "kernels/terms/finite_difference.hpp"
#include "mzles/error.hpp"
#include "mzles/memory_kernel.hpp"
#include "src/analysis/host_state.hpp"
#include "src/analysis/memory_integral.hpp"
#include "src/schemes/rk4.hpp"

namespace mzles {
namespace {

/// d(phi)/ds = R(phi) - R(P phi), from phi = u + epsilon R(u).
template <class Scalar>
class OrthogonalOde {
  using State = std::vector<Scalar>;

 public:
  OrthogonalOde(const MemoryClosure<Scalar>& closure, const State& u, double spacing,
                const ReconstructionOptions& options)
      : closure_(&closure),
        substeps_(options.substeps),
        dt_(spacing / static_cast<double>(options.substeps)),
        epsilon_(options.epsilon) {
    const State whole = closure.residual(u);
    if (epsilon_ == 0) {
      const double square = closure.inner(u, u);
      epsilon_ = difference_step<double>(square > 0 ? square : 1, closure.inner(whole, whole));
    }
    phi_ = shifted(u, epsilon_, whole);
    rate_ = closure.orthogonal_tendency(phi_);
    first_size_ = size_of(rate_);
    require_stable();
  }

  State kernel() const { return closure_->resolved_part(scaled_state(1 / epsilon_, rate_)); }

  /// By one spacing.
  void advance() {
    State change(phi_.size());
    for (Index step = 0; step < substeps_; ++step) {
      for (const SchemeStage& stage : Rk4::table) {
        change = shifted(rate_, stage.keep, change);
        phi_ = shifted(phi_, stage.weight * dt_, change);
        rate_ = closure_->orthogonal_tendency(phi_);
      }
    }
    require_stable();
  }

 private:
  double size_of(const State& state) const { return std::sqrt(closure_->inner(state, state)); }

  /// The steps are unstable if the tendency has grown beyond its start, and answers to a change of
  /// phi faster than they can follow.
  void require_stable() const {
    const double size = size_of(rate_);
    if (std::isfinite(size) && (size <= 2 * first_size_ || dt_ * size < 1e-11 * size_of(phi_))) {
      return;
    }
    constexpr double part = 0.1;
    const State nearby = closure_->orthogonal_tendency(shifted(phi_, part * dt_, rate_));
    const double answer = size_of(shifted(nearby, -1, rate_)) / part;
    if (!(answer < scheme_named("rk4").advection_reach * size)) {
      throw RunError(
          fmt::format("the orthogonal ODE blew up with substeps = {}; raise substeps, unless the "
                      "residual itself is not finite",
                      substeps_));
    }
  }

  const MemoryClosure<Scalar>* closure_;
  Index substeps_;
  double dt_;
  double epsilon_;
  double first_size_ = 0;
  State phi_;
  State rate_;
};

}  // namespace

template <class Scalar>
Reconstruction<Scalar> reconstruct_memory(const MemoryClosure<Scalar>& closure,
                                          const std::vector<std::vector<Scalar>>& trajectory,
                                          double spacing, const ReconstructionOptions& options) {
  if (trajectory.empty() || !(spacing > 0) || !std::isfinite(spacing) || options.substeps < 1 ||
      !(options.max_lag >= spacing) || !(options.epsilon >= 0)) {
    throw InputError(
        "a reconstruction needs some states, a spacing and substeps above 0, a max_lag of at least "
        "one spacing, and an epsilon of 0 or above");
  }
  const Index now = std::ssize(trajectory) - 1;
  const auto last =
      static_cast<Index>(std::min(static_cast<double>(now), options.max_lag / spacing + 1e-9));
  const std::vector<Scalar> u = closure.resolved_part(trajectory.back());
  Reconstruction<Scalar> found{std::vector<Scalar>(u.size()), {}, {}};
  for (Index lag = 0; lag <= last; ++lag) {
    OrthogonalOde ode(closure, closure.resolved_part(trajectory[now - lag]), spacing, options);
    for (Index step = 0; step < lag; ++step) {
      ode.advance();
    }
    const std::vector<Scalar>& kernel = found.kernel.emplace_back(ode.kernel());
    found.memory = shifted(found.memory, spacing * trapezoid_weight(lag, last), kernel);
    found.integrand.push_back(closure.inner(u, kernel));
  }
  found.memory_length = memory_length_of(found.integrand, spacing);
  return found;
}

template Reconstruction<double> reconstruct_memory(const MemoryClosure<double>&,
                                                   const std::vector<std::vector<double>>&, double,
                                                   const ReconstructionOptions&);
template Reconstruction<std::complex<double>> reconstruct_memory(
    const MemoryClosure<std::complex<double>>&,
    const std::vector<std::vector<std::complex<double>>>&, double, const ReconstructionOptions&);

std::vector<double> reconstruct_memory(const SplitSystem& system,
                                       const std::vector<std::vector<double>>& trajectory,
                                       double spacing) {
  const std::size_t kept = system.resolved;
  if (trajectory.empty() || kept == 0 || kept > trajectory[0].size() || !(spacing > 0) ||
      !(system.epsilon > 0) || system.substeps < 1) {
    throw InputError(
        "a reconstruction needs states with some resolved entries, and a spacing, epsilon and "
        "substeps above 0");
  }
  std::vector<double> places(trajectory[0].size());
  if (kept == places.size()) {
    return places;  // nothing is left out, so nothing is remembered
  }
  std::iota(places.begin(), places.end(), 0.0);
  std::vector<std::vector<double>> states = trajectory;
  for (std::vector<double>& state : states) {
    state.resize(places.size());  // the later ones need only their resolved entries
  }
  std::vector<double> memory =
      reconstruct_memory(MemoryClosure<double>(system.residual, places, static_cast<double>(kept)),
                         states, spacing, {.substeps = system.substeps, .epsilon = system.epsilon})
          .memory;
  memory.resize(kept);
  return memory;
}

}  // namespace mzles
