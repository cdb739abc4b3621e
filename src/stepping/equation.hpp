// The right-hand side of a flow, as the sum of its terms:
//
//   d(state)/dt = L state + resolved + closure + the listed terms
//
// The linear part L is left to the update.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "kernels/core/tendency.hpp"
#include "kernels/terms/work.hpp"
#include "src/closures/in_single.hpp"
#include "src/stepping/custom_forcing.hpp"
#include "src/stepping/engine.hpp"
#include "src/terms/forces.hpp"
#include "src/terms/scalar_model.hpp"
#include "src/terms/shifted_route.hpp"

namespace mzles {

template <class Device, class Flow>
class Equation {
  using Real = typename Device::Real;

 public:
  Equation(Device& device, const EngineSpec& spec)
      : resolved_(device, components_in(spec.fields)),
        closure_(model_of(device, resolved_, spec)),
        no_fits_(device.template buffer<ClosureFit>(spec.splits_closure ? device.members() : 0)),
        forces_(spec.terms) {
    if (spec.shifts_phase) {
      if constexpr (can_shift) {
        shifted_.emplace(device, b().band, spec.closure.host == nullptr);
      }
    } else if (spec.splits_closure || !closure_->always_yields_b()) {
      resolved_.plan_own_route();
    }
    for (const TermSettings& term : spec.terms) {
      Terms::with(term.declared->name, [&]<class Term>(Term) {
        if constexpr (has_model<Term, Device, Flow>) {
          models_.push_back(
              std::make_unique<typename Term::template Model<Device, Flow>>(device, term));
        }
      });
    }
    if (spec.host_force) {
      models_.push_back(std::make_unique<CustomForcing<Device, Flow>>(device, spec.host_force));
    }
    if constexpr (has_scalar<Flow>) {
      models_.push_back(std::make_unique<ScalarModel<Device>>(device, Flow::velocities));
    }
  }

  const Field<Real>& b() const { return resolved_.b(); }
  const ClosureModel<Device, Flow>& closure() const { return *closure_; }

  /// The resolved term and the closure. Only phase shifting can add to what b has.
  Tendency<Real> nonlinear(const FieldView<Real>& u, const CaseState* states, bool adds = false) {
    resolved_.begin_stage();
    closure_->evaluate(u, states);
    form_resolved(u, states, adds);
    return {b().view(), closure_->w().view(), closure_->fits().data(), resolved_.rates().data(),
            nullptr,    closure_->fits_of(1)};
  }

  /// The closure and lambda, for a closure that acts between steps. b is then of no use.
  Tendency<Real> closure_alone(const FieldView<Real>& u, const CaseState* states) {
    resolved_.begin_stage();
    closure_->evaluate(u, states);
    if (closure_->own_rates() == nullptr) {
      form_resolved(u, states);
    }
    return last_closure();
  }

  /// The same, as the last call of that or of nonlinear() left it.
  Tendency<Real> last_closure() const {
    double* own = closure_->own_rates();
    return {b().view(),
            closure_->w().view(),
            closure_->fits().data(),
            own != nullptr ? own : resolved_.rates().data(),
            nullptr,
            closure_->fits_of(1)};
  }

  /// After closure_alone(), for whoever has a use for b after all.
  void complete_b(const FieldView<Real>& u, const CaseState* states) { form_resolved(u, states); }

  void begin_step(CaseState* states) { closure_->remember(states); }

  void end_step(const FieldView<Real>& u, CaseState* states) {
    for (const auto& model : models_) {
      model->end_step(u, states);
    }
  }

  /// The resolved term alone, for the stages of a step whose closure acts between steps.
  Tendency<Real> unclosed(const FieldView<Real>& u, const CaseState* states) {
    resolved_.begin_stage();
    form_resolved(u, states);
    return {b().view(),      {},
            no_fits_.data(), resolved_.rates().data(),
            nullptr,         has_scalar<Flow> ? no_fits_.data() : nullptr};
  }

  /// Adds to b the listed terms that have passes of their own.
  Tendency<Real> with_models(Tendency<Real> tendency, const FieldView<Real>& u,
                             const CaseState* states, bool begins_step) {
    for (const auto& model : models_) {
      model->add_to(tendency, u, states, begins_step);
    }
    return tendency;
  }

  /// Without adding them.
  Tendency<Real> with_measured_models(Tendency<Real> tendency, const FieldView<Real>& u,
                                      const CaseState* states) {
    for (const auto& model : models_) {
      model->measure(tendency, u, states);
    }
    return tendency;
  }

  /// Adds the other listed terms to b at a mode.
  AddForces<Flow, Real> forces(const FieldView<Real>& u, const CaseState* states) const {
    return {forces_, states, u, b().view()};
  }

 private:
  static constexpr bool can_shift = Flow::velocities == 3 && !is_walled<Flow>;

  /// Unless the closure has done so.
  void form_resolved(const FieldView<Real>& u, [[maybe_unused]] const CaseState* states,
                     [[maybe_unused]] bool adds = false) {
    if constexpr (can_shift) {
      if (shifted_ && !resolved_.is_formed()) {
        const auto [term, rates] = resolved_.as_by_product();
        shifted_->form(u, states, term, rates, adds);
      }
    }
    resolved_.form(u);
  }

  static std::unique_ptr<ClosureModel<Device, Flow>> model_of(Device& device,
                                                              ResolvedTerm<Device, Flow>& resolved,
                                                              const EngineSpec& spec) {
    if constexpr (std::is_same_v<Real, double>) {
      if (spec.has_single_closure) {
        return std::make_unique<InSingle<Flow>>(device, resolved, spec.closure);
      }
    }
    return make_model(device, resolved, spec.closure);
  }

  ResolvedTerm<Device, Flow> resolved_;
  std::unique_ptr<ClosureModel<Device, Flow>> closure_;
  std::optional<ShiftedRoute<Device, Flow>> shifted_;
  Buffer<ClosureFit> no_fits_;
  Forces forces_;
  std::vector<std::unique_ptr<TermModel<Device>>> models_;
};

}  // namespace mzles
