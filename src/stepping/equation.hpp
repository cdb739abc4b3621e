// A periodic case's flow, closure and forcing on a device, behind one type that the stepper can
// use.
#pragma once

#include <deque>
#include <memory>
#include <optional>

#include "src/closures/exact_subgrid.hpp"
#include "src/flows/flows.hpp"
#include "src/flows/forcing.hpp"
#include "src/stepping/engine.hpp"

namespace mzles {

template <class Device>
class Equation {
 public:
  using Real = typename Device::Real;

  Equation() = default;
  Equation(const Equation&) = delete;
  Equation& operator=(const Equation&) = delete;
  virtual ~Equation() = default;

  virtual int components() const = 0;
  virtual const RightHandSide<Device>& terms() const = 0;

  /// Evaluates the terms, with the forcing in b.
  virtual void evaluate(const FieldView<Real>& u, const CaseState* states) = 0;

  /// Evaluates the terms without the forcing. `shells` gets the sums of the field itself, then of
  /// each filtered one: [level][member][shell].
  virtual void measure(const FieldView<Real>& u, const CaseState* states, ShellSums* shells) = 0;
};

template <class Device, class Flow>
class FlowEquation final : public Equation<Device> {
  using Real = typename Device::Real;

 public:
  FlowEquation(Device& device, const EngineSpec& spec)
      : terms_(make_terms<Flow>(device, spec.closure)) {
    if (spec.forced_wavenumber) {
      forcing_.emplace(device, *spec.forced_wavenumber);
    }
    for (const Index modes : spec.filtered_modes) {
      coarse_.emplace_back(device, device.geometry().coarsened(modes).resolved());
    }
  }

  int components() const override { return Flow::components; }
  const RightHandSide<Device>& terms() const override { return *terms_; }

  void evaluate(const FieldView<Real>& u, const CaseState* states) override {
    terms_->evaluate(u, states);
    if (forcing_) {
      forcing_->add_to(terms_->b().view(), terms_->rates().data(), u, states);
    }
  }

  void measure(const FieldView<Real>& u, const CaseState* states, ShellSums* shells) override {
    Device& device = terms_->device();
    terms_->evaluate(u, states);
    device.reduce_shells(
        ShellTerms<Real>{Flow::components, u, terms_->b().view(), terms_->w().view()}, shells);
    for (ExactSubgrid<Device, Flow>& level : coarse_) {
      shells += device.members() * device.geometry().shell_count();
      device.reduce_shells(level.form(u, *terms_), shells);
    }
  }

 private:
  std::unique_ptr<RightHandSide<Device>> terms_;
  std::optional<Forcing<Device, Flow>> forcing_;
  std::deque<ExactSubgrid<Device, Flow>> coarse_;
};

template <class Device>
std::unique_ptr<Equation<Device>> make_equation(Device& device, const EngineSpec& spec) {
  std::unique_ptr<Equation<Device>> equation;
  PeriodicFlows::with(spec.flow, [&]<class Flow>(Flow) {
    equation = std::make_unique<FlowEquation<Device, Flow>>(device, spec);
  });
  return equation;
}

}  // namespace mzles
