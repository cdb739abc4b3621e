// Stinis's finite-memory model, to first order:
//
//   du/dt = P B(u,u) - nu k^2 u + m      dm/dt = -2 m / tau + 2 PLQL u      m(0) = 0
//
// In a periodic flow dm/dt is taken along the mean velocity, so that the frame does not matter.
#pragma once

#include <cmath>
#include <string_view>

#include "src/closures/mori_zwanzig.hpp"
#include "src/closures/work_gauge.hpp"

namespace mzles {

/// Turns PLQL u, which is in w, into dm/dt, and makes m the closure's term.
template <class Flow, class Real>
struct RelaxMemory {
  const CaseState* states;
  FieldView<Real> u;
  FieldView<Real> b;
  FieldView<Real> w;

  template <class Mode>
  MZLES_KERNEL void operator()(const Mode& mode) const {
    const CaseState& state = states[mode.member];
    const auto fading = Real(2 / state.closure_constant);
    const auto sweep = Real(state.mean_velocity[0]) * mode.k[0] +
                       Real(state.mean_velocity[1]) * mode.k[1] +
                       Real(state.mean_velocity[2]) * mode.k[2];
    for (int i = 0; i < Flow::components; ++i) {
      const auto memory = mode.read(u, Flow::components + i);
      mode.write(b, Flow::components + i,
                 Real(2) * mode.read(w, i) - fading * memory + times_minus_i(sweep * memory));
      mode.write(w, i, memory);
    }
  }
};

struct FiniteMemory {
  static constexpr std::string_view name = "finite-memory";
  static constexpr std::string_view why_not_with_scalar =
      "it keeps a memory for the velocity alone";

  static ClosureDeclaration declaration() {
    return {.name = name,
            .keys = with_plql_keys({{.name = "tau", .limit = above(0), .is_constant = true}}),
            .has_memory = true,
            .why_not_with_scalar = why_not_with_scalar,
            .dimensions = {.constant = {.time = 1}}};
  }

  /// u and m form a damped oscillator: s^2 + 2 s / tau + 2 rho = 0, with rho the rate of PLQL.
  MZLES_KERNEL static ClosureFit fit(const CaseState& state, double rho) {
    const double tau = state.closure_constant;
    return {.coefficient = 1,
            .stiffness = 2 / tau,
            .frequency = std::sqrt(2 * rho),
            .tau = tau,
            .may_feed = true};
  }

  template <class Device, class Flow>
  class Model : public PlqlClosure<Device, Flow> {
    using Real = typename Device::Real;

   public:
    Model(Device& device, ResolvedTerm<Device, Flow>& resolved, const ClosureSettings& settings)
        : PlqlClosure<Device, Flow>(device, resolved, settings), gauge_(*this) {}

    /// The memory can give energy back.
    void evaluate(const FieldView<Real>& u, const CaseState* states) override {
      auto stiffness = this->form_plql(u);
      gauge_.measure(
          u, RelaxMemory<Flow, Real>{states, u, this->resolved().b().view(), this->w().view()},
          ApplyRule<FiniteMemory, decltype(stiffness)>{states, stiffness, this->fits().data()});
    }

   private:
    WorkGauge<Device, Flow> gauge_;
  };
};

}  // namespace mzles
