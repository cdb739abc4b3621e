// Any closure in single precision, within a run in double. A model is good to a few percent, and
// this halves its time. The resolved term stays in double.
#pragma once

#include "src/closures/make_model.hpp"

namespace mzles {

struct ToSingle {
  FieldView<double> from;
  FieldView<float> to;

  template <class Mode>
  MZLES_KERNEL void operator()(const Mode& mode) const {
    for (int i = 0; i < from.components; ++i) {
      mode.write_single(to, i, mode.read(from, i));
    }
  }
};

/// Takes w, and the closure's own part of b.
template <class Flow>
struct FromSingle {
  FieldView<float> single_w;
  FieldView<float> single_b;
  FieldView<double> w;
  FieldView<double> b;

  template <class Mode>
  MZLES_KERNEL void operator()(const Mode& mode) const {
    Coefficients<typename Mode::Value, Flow::components> term{};
    for (int i = 0; i < Flow::components; ++i) {
      term[i] = mode.read_single(single_w, i);
    }
    if constexpr (!is_walled<Flow>) {  // or its round-off would leave the flow divergent
      term = Flow::project(mode.k, term);
    }
    write(mode, w, term);
    for (int i = Flow::components; i < b.components; ++i) {
      mode.write(b, i, mode.read_single(single_b, i));
    }
  }
};

template <class Flow>
class InSingle final : public ClosureModel<DeviceFor<Flow, Device<double>>, Flow> {
  using Double = DeviceFor<Flow, Device<double>>;
  using Single = DeviceFor<Flow, Device<float>>;

 public:
  InSingle(Double& device, ResolvedTerm<Double, Flow>& resolved, const ClosureSettings& settings)
      : ClosureModel<Double, Flow>(device, resolved),
        single_(device),
        u_(single_.field(resolved.b().components, this->band(), resolved.b().layers)),
        single_resolved_(single_, u_.components),
        model_(make_model(single_, single_resolved_, settings)) {
    if (!model_->always_yields_b()) {
      single_resolved_.plan_own_route();
    }
    this->share_fits(model_->fits());
  }

  void evaluate(const FieldView<double>& u, const CaseState* states) override {
    this->device().for_each_layer(u.band, u.layers, ToSingle{u, u_.view()});
    if constexpr (is_walled<Flow>) {
      single_.lift(u_.view());
    }
    single_resolved_.begin_stage();
    model_->evaluate(u_.view(), states);
    this->device().for_each_layer(u.band, u.layers,
                                  FromSingle<Flow>{model_->w().view(), single_resolved_.b().view(),
                                                   this->w().view(), this->resolved().b().view()});
  }

  void remember(CaseState* states) override { model_->remember(states); }

  double* own_rates() const override {
    return model_->always_yields_b() ? single_resolved_.rates().data() : nullptr;
  }

 private:
  Single single_;
  Field<float> u_;
  ResolvedTerm<Single, Flow> single_resolved_;
  std::unique_ptr<ClosureModel<Single, Flow>> model_;
};

}  // namespace mzles
