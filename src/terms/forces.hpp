// The sum of the terms that act mode by mode.
#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "generated/terms.hpp"
#include "kernels/terms/scalar.hpp"
#include "src/flows/flows.hpp"
#include "src/terms/term_model.hpp"

namespace mzles {

template <class... Term>
class ForceSum {
 public:
  /// Whether a flow has any such term, and so needs kernels for them.
  template <int Components>
  static constexpr bool exists = (has_force<Term, Components> || ...);

  explicit ForceSum(const std::vector<TermSettings>& terms)
      : firsts_{first_of<Term>(terms)...}, is_on_(std::ranges::max(firsts_) >= 0) {}

  MZLES_KERNEL bool is_on() const { return is_on_; }

  /// Before any projection. `numbers` are those of all the case's terms.
  template <class Real, class Value, std::size_t Components>
  MZLES_KERNEL Coefficients<Value, Components> at(const Wavevector<Value>& k,
                                                  const Coefficients<Value, Components>& u,
                                                  const double* numbers) const {
    Coefficients<Value, Components> sum{};
    std::size_t i = 0;
    (add<Term, Real>(sum, k, u, numbers, firsts_[i++]), ...);
    return sum;
  }

 private:
  /// -1 for a term that is off, or has a model.
  template <class Listed>
  static int first_of(const std::vector<TermSettings>& terms) {
    const auto found = std::ranges::find_if(
        terms, [](const TermSettings& term) { return term.declared->name == Listed::name; });
    return found != terms.end() && (has_force<Listed, 1> || has_force<Listed, 3>) ? found->first
                                                                                  : -1;
  }

  template <class Listed, class Real, class Value, std::size_t Components>
  MZLES_KERNEL static void add([[maybe_unused]] Coefficients<Value, Components>& sum,
                               [[maybe_unused]] const Wavevector<Value>& k,
                               [[maybe_unused]] const Coefficients<Value, Components>& u,
                               [[maybe_unused]] const double* numbers, [[maybe_unused]] int first) {
    if constexpr (has_force<Listed, Components>) {
      if (first >= 0) {
        sum = sum + Listed::force(k, u, TermNumbers<Real>{numbers + first});
      }
    }
  }

  std::array<int, sizeof...(Term)> firsts_;
  bool is_on_;
};

using Forces = Terms::Into<ForceSum>;

/// Adds them to b, with those of any scalar. Between walls, the solve for the pressure projects
/// them.
template <class Flow, class Real>
struct AddForces {
  Forces forces;
  const CaseState* states;
  FieldView<Real> u;
  FieldView<Real> b;

  MZLES_KERNEL bool is_on() const {
    return has_scalar<Flow> || (Forces::exists<Flow::velocities> && forces.is_on());
  }

  template <class Mode>
  MZLES_KERNEL void operator()(const Mode& mode) const {
    if (!is_on()) {
      return;
    }
    using Value = typename Mode::Value;
    constexpr int velocities = Flow::velocities;
    const CaseState& state = states[mode.member];
    // The mode is in the band, and the terms leave the lanes beyond that at zero.
    const auto at = [&](const FieldView<Real>& field, int i) -> auto& {
      return mode.column(field, i)[mode.layer];
    };
    Coefficients<Value, velocities> velocity{};
    unrolled<velocities>([&](auto i) { velocity[i] = get(at(u, i)); });
    auto force = forces.template at<Real>(mode.k, velocity, state.term_numbers.data());
    if constexpr (has_scalar<Flow>) {
      const Value is_mean = mode.inside(Band{});
      force = force + buoyancy_of<velocities, Real>(state.scalar_terms, get(at(u, velocities)));
      if constexpr (is_walled<Flow>) {  // the pressure bears it, and it is no error of a step
        force[1] = (1 - is_mean) * force[1];
      }
      const Value uniform = mode.layer == 0 ? is_mean : Value{};
      put(at(b, velocities),
          get(at(b, velocities)) + scalar_gain<Real>(state.scalar_terms, velocity, uniform));
    }
    if constexpr (!is_walled<Flow>) {
      force = Flow::project(mode.k, force);
    }
    unrolled<velocities>([&](auto i) { put(at(b, i), get(at(b, i)) + force[i]); });
  }
};

/// Two functors in one pass.
template <class First, class Second>
struct InTurn {
  First first;
  Second second;

  template <class Mode>
  MZLES_KERNEL void operator()(const Mode& mode) const {
    first(mode);
    second(mode);
  }
};

}  // namespace mzles
