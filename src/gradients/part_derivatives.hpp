// The tangent of one part of a step, and its transpose, from what was taped of the part.
//
// Dynamic tau's c = Pi / D has Pi = -<G u, b> and D = <G u, w> + alpha |r'|^2, with G the test
// filter. So along v,
//
//   D dc = -<h, v> - <G u, db + c dw>      h = G (b + c w) + c alpha grad |r'|^2
#pragma once

#include "kernels/gradients/stages.hpp"
#include "src/gradients/pool.hpp"
#include "src/gradients/term_derivatives.hpp"
#include "src/stepping/step_watcher.hpp"

namespace mzles {

/// What a stage updates, or the tangents or the adjoints of that.
template <class Real>
struct StageRegisters {
  FieldSlot<Real> u;
  FieldSlot<Real> q;
  FieldSlot<Real> samples;
};

template <class Real>
struct TapedPart {
  StepPart part;
  bool has_closure = false;
  FieldSlot<Real> u;
  FieldSlot<Real> w;
  FieldSlot<Real> test_b;      // G b
  StageRegisters<Real> after;  // for the viscosity
  BufferPart<PartNotes> notes;

  Factor noted(std::size_t entry) const { return {notes.data(), entry}; }

  /// Calls visit(register, the part of the step for which L acted on it).
  template <class Visit>
  void for_each_decayed(const Visit& visit) const {
    if (part.is_split) {
      return;
    }
    visit(&StageRegisters<Real>::u, part.stage.length());
    if (part.stage.end < 1) {
      visit(&StageRegisters<Real>::q, part.stage.length());
    }
    if (part.stage.start == 0 && after.samples.components() > 0) {
      visit(&StageRegisters<Real>::samples, 1.0);
    }
  }
};

template <class Device, class Flow>
class PartDerivatives {
  using Real = typename Device::Real;
  using View = FieldView<Real>;
  using Part = TapedPart<Real>;

 public:
  /// The tangents or the adjoints of all that a call takes.
  struct Changes {
    StageRegisters<Real> state;
    Field<Real> force;
    Numbers viscosity;
    Numbers constant;
    bool has_force = false;
    bool by_viscosity = false;
  };

  PartDerivatives(Device& device, const EngineSpec& spec, const GradientSpec& wanted)
      : device_(&device),
        algebra_(device),
        terms_(device, spec, wanted),
        is_dynamic_(wanted.form == ClosureForm::germano),
        alpha_(is_dynamic_
                   ? Germano::of<Flow, Real>(device.geometry(), spec.closure, 0).scale_factor
                   : 0),
        by_viscosity_{device.geometry().resolved(),
                      {0, -wanted.by_viscosity.diffusivity, -wanted.by_viscosity.hyperdiffusivity}},
        tendency_(field(wanted.has_tangent || wanted.has_adjoint, by_viscosity_.band)),
        w_change_(
            field(wanted.has_tangent && wanted.form != ClosureForm::none, by_viscosity_.band)),
        h_(field(is_dynamic_, terms_.test_filter().band)),
        impulse_change_(algebra_.numbers()) {}

  TermDerivatives<Device, Flow>& terms() { return terms_; }
  /// Free between the calls.
  View room() const { return tendency_.view(); }

  /// After the part's update, whose attempt the states still have.
  void push(const Part& taped, const CaseState* states, const Changes& changes) {
    const View u = taped.u.view();
    const View v = changes.state.u.view();
    const View tendency = tendency_.view();
    algebra_.clear(tendency);
    if (!taped.part.is_split || is_dynamic_) {
      terms_.push_b(u, v, tendency);
    }
    if (taped.has_closure) {
      push_closure(taped, changes, taped.part.is_split ? v : tendency);
    }
    if (taped.part.is_split) {
      return;
    }
    terms_.push_listed(states, u, v, tendency);
    if (changes.has_force) {
      algebra_.add(tendency, 1, changes.force.view());
    }
    const StageFields<Real> fields{
        states, v, tendency, {}, changes.state.q.view(), changes.state.samples.view()};
    if (taped.part.stage.is_multistep) {
      device_->for_each_mode(v.band, AdamsBashforthUpdate<Flow::velocities, Real>{fields});
    } else {
      device_->for_each_mode(v.band,
                             RungeKuttaUpdate<Flow::velocities, Real>{fields, taped.part.stage});
    }
    if (changes.by_viscosity) {
      taped.for_each_decayed([&](auto name, double length) {
        algebra_.add((changes.state.*name).view(),
                     length * taped.noted(note::dt) * changes.viscosity, (taped.after.*name).view(),
                     by_viscosity_);
      });
    }
  }

  void pull(const Part& taped, const CaseState* states, const Changes& changes) {
    if (taped.part.is_split) {
      pull_split(taped, changes);
      return;
    }
    const View u = taped.u.view();
    const View adjoint = changes.state.u.view();
    const View a = tendency_.view();
    if (changes.by_viscosity) {
      taped.for_each_decayed([&](auto name, double length) {
        algebra_.add_inner(changes.viscosity, length * taped.noted(note::dt),
                           (changes.state.*name).view(), (taped.after.*name).view(), by_viscosity_);
      });
    }
    device_->for_each_mode(
        u.band, TransposedUpdate<Real>{states, taped.notes.data(), taped.part.stage, adjoint,
                                       changes.state.q.view(), changes.state.samples.view(), a});
    if (changes.has_force) {
      algebra_.add(changes.force.view(), 1, a);
    }
    terms_.pull_listed(states, u, a, adjoint);
    if (!taped.has_closure) {
      terms_.pull_b(u, a, adjoint);
      return;
    }
    pull_impulse(taped, a, changes);
    if (is_dynamic_) {
      algebra_.add(a, by_germano(taped) * impulse_change_, u, terms_.test_filter());
    }
    terms_.pull_w(u, a, taped.noted(note::coefficient), true, adjoint);
  }

 private:
  Field<Real> field(bool is_needed, const Band& band) const {
    return device_->field(is_needed ? Flow::components : 0, band);
  }

  static Factor by_germano(const Part& taped) { return -1 * taped.noted(note::by_numerator); }

  View formed_h(const Part& taped) {
    const Factor c = taped.noted(note::coefficient);
    algebra_.set(h_.view(), c, taped.w.view(), terms_.test_filter());
    algebra_.add(h_.view(), 1, taped.test_b.view());
    terms_.add_leak_gradient(taped.u.view(), alpha_ * c, h_.view());
    return h_.view();
  }

  /// to += I dw + dI w. The tendency holds db.
  void push_closure(const Part& taped, const Changes& changes, const View& to) {
    const View u = taped.u.view();
    const View w = taped.w.view();
    const View v = changes.state.u.view();
    const View dw = w_change_.view();
    algebra_.clear(dw);
    terms_.push_w(u, v, dw);
    algebra_.set(impulse_change_, taped.noted(note::by_constant) * changes.constant);
    if (is_dynamic_) {
      const Weight filter = terms_.test_filter();
      algebra_.add_inner(impulse_change_, by_germano(taped), formed_h(taped), v);
      algebra_.add_inner(impulse_change_, by_germano(taped), u, tendency_.view(), filter);
      algebra_.add_inner(impulse_change_, by_germano(taped) * taped.noted(note::coefficient), u, dw,
                         filter);
    }
    if (taped.part.is_split) {
      algebra_.add_inner(impulse_change_, 2 * taped.noted(note::by_square), w, dw);
      algebra_.add_inner(impulse_change_, taped.noted(note::by_work), v, w);
      algebra_.add_inner(impulse_change_, taped.noted(note::by_work), u, dw);
    }
    algebra_.add(to, taped.noted(note::impulse), dw);
    algebra_.add(to, impulse_change_, w);
  }

  /// Finds the adjoint of I from `a`, that of I w, and passes it on to the closure's constant.
  void pull_impulse(const Part& taped, const View& a, const Changes& changes) {
    algebra_.set_inner(impulse_change_, a, taped.w.view());
    algebra_.add(changes.constant, taped.noted(note::by_constant) * impulse_change_);
    if (is_dynamic_) {
      algebra_.add(changes.state.u.view(), by_germano(taped) * impulse_change_, formed_h(taped),
                   Weight{h_.band});
    }
  }

  void pull_split(const Part& taped, const Changes& changes) {
    const View u = taped.u.view();
    const View w = taped.w.view();
    const View adjoint = changes.state.u.view();
    const View a = tendency_.view();  // the adjoint of w, and then that of b
    algebra_.set(a, taped.noted(note::impulse), adjoint);
    pull_impulse(taped, adjoint, changes);
    const Factor by_work = taped.noted(note::by_work) * impulse_change_;
    algebra_.add(a, 2 * taped.noted(note::by_square) * impulse_change_, w);
    algebra_.add(a, by_work, u);
    algebra_.add(adjoint, by_work, w);
    if (is_dynamic_) {
      algebra_.add(a, by_germano(taped) * impulse_change_ * taped.noted(note::coefficient), u,
                   terms_.test_filter());
    }
    terms_.pull_w(u, a, 1, false, adjoint);
    if (is_dynamic_) {
      algebra_.set(a, by_germano(taped) * impulse_change_, u, terms_.test_filter());
      terms_.pull_b(u, a, adjoint);
    }
  }

  Device* device_;
  FieldAlgebra<Device> algebra_;
  TermDerivatives<Device, Flow> terms_;
  bool is_dynamic_;
  double alpha_;
  Weight by_viscosity_;   // dL / d nu
  Field<Real> tendency_;  // its tangent or its adjoint
  Field<Real> w_change_;
  Field<Real> h_;
  Numbers impulse_change_;
};

}  // namespace mzles
