// Steps the orthogonal ODE of a MemoryClosure, on the host.
#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "mzles/error.hpp"
#include "mzles/memory_closure.hpp"
#include "mzles/memory_kernel.hpp"
#include "src/analysis/memory_integral.hpp"
#include "src/schemes/rk4.hpp"

namespace mzles {
namespace {

using State = std::vector<double>;

/// a + factor b
State plus(State a, double factor, const State& b) {
  if (a.size() != b.size()) {
    throw InputError("the residual must give as many entries as a state has");
  }
  std::ranges::transform(a, b, a.begin(), [factor](double x, double y) { return x + factor * y; });
  return a;
}

/// The first `kept` entries, and zeros up to `size`.
State filtered(State state, std::size_t kept, std::size_t size) {
  state.resize(kept);
  state.resize(size);
  return state;
}

double norm_of(const State& state) {
  return std::sqrt(std::inner_product(state.begin(), state.end(), state.begin(), 0.0));
}

/// The steps are unstable if the tendency has grown beyond its start, and answers to a change of
/// phi faster than they can follow.
template <class Tendency>
bool is_unstable(const State& phi, const Tendency& tendency, double dt, double first_size) {
  const State rate = tendency(phi);
  const double size = norm_of(rate);
  if (size <= 2 * first_size || dt * size < 1e-11 * norm_of(phi)) {
    return false;
  }
  constexpr double part = 0.1;
  const double answer = norm_of(plus(tendency(plus(phi, part * dt, rate)), -1, rate)) / part;
  return !(answer < scheme_named("rk4").advection_reach * size);
}

}  // namespace

State reconstruct_memory(const SplitSystem& system, const std::vector<State>& trajectory,
                         double spacing) {
  const std::size_t kept = system.resolved;
  if (trajectory.empty() || kept == 0 || kept > trajectory[0].size() || !(spacing > 0) ||
      !(system.epsilon > 0) || system.substeps < 1) {
    throw InputError(
        "a reconstruction needs states with some resolved entries, and a spacing, epsilon and "
        "substeps above 0");
  }
  const std::size_t size = trajectory[0].size();
  if (kept == size) {
    return State(kept);  // nothing is left out, so nothing is remembered
  }
  State places(size);
  std::iota(places.begin(), places.end(), 0.0);
  const MemoryClosure<double> model(system.residual, places, static_cast<double>(kept));
  const auto tendency = [&](const State& phi) { return model.orthogonal_tendency(phi); };
  const double dt = spacing / static_cast<double>(system.substeps);
  double first_size = 0;
  State phi;
  State kernel;
  const auto start = [&](const std::vector<const Modes*>& starts) {
    const State u = filtered(*starts[0], kept, size);
    phi = plus(u, system.epsilon, system.residual(u));
    first_size = norm_of(tendency(phi));
  };
  const auto advance = [&](Index /*live*/) {
    if (is_unstable(phi, tendency, dt, first_size)) {
      throw RunError(
          fmt::format("the orthogonal ODE blew up with substeps = {}; raise substeps, unless the "
                      "residual itself is not finite",
                      system.substeps));
    }
    kernel = filtered(plus(State(size), 1 / system.epsilon, tendency(phi)), kept, kept);
    State change(size);
    for (Index step = 0; step < system.substeps; ++step) {
      for (const SchemeStage& stage : Rk4::table) {
        change = plus(tendency(phi), stage.keep, change);
        phi = plus(phi, stage.weight * dt, change);
      }
    }
  };
  std::vector<Modes> resolved(trajectory.size());
  std::ranges::transform(trajectory, resolved.begin(),
                         [&](const State& state) { return filtered(state, kept, kept); });
  const Index last = std::ssize(trajectory) - 1;
  MemoryIntegral integral(resolved, {last}, {std::vector<Index>(kept), State(kept, 1), 1}, spacing,
                          last);
  while (integral.members_left() > 0) {
    integral.add_chunk({1, start, advance, [&](Index) { return kernel; }},
                       [](double) { return true; });
  }
  return integral.memory(0);
}

}  // namespace mzles
