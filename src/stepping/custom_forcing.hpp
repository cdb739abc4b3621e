// A force of the caller's, beside any closure. The custom closure's model fetches it from the host
// and measures its work, and it then goes into b.
#pragma once

#include <memory>

#include "src/closures/make_model.hpp"
#include "src/terms/term_model.hpp"

namespace mzles {

template <class Real>
struct AddField {
  FieldView<Real> from;
  FieldView<Real> to;

  template <class Mode>
  MZLES_KERNEL void operator()(const Mode& mode) const {
    for (int i = 0; i < from.components; ++i) {
      mode.write(to, i, mode.read(to, i) + mode.read(from, i));
    }
  }
};

template <class Device, class Flow>
class CustomForcing : public TermModel<Device> {
  using Real = typename Device::Real;

 public:
  CustomForcing(Device& device, const std::shared_ptr<HostClosure>& host)
      : resolved_(device, Flow::components),
        model_(make_model(device, resolved_,
                          {"custom", {{"derivative", "exact"}, {"pressure", false}}, host})) {}

  void measure(Tendency<Real>& tendency, const FieldView<Real>& u,
               const CaseState* states) override {
    model_->evaluate(u, states);
    tendency.force = model_->w().view();
    tendency.force_fits = model_->fits().data();
  }

  void add_to(Tendency<Real>& tendency, const FieldView<Real>& u, const CaseState* states,
              bool /*begins_step*/) override {
    measure(tendency, u, states);
    model_->device().for_each_layer(u.band, u.layers, AddField<Real>{tendency.force, tendency.b});
  }

 private:
  ResolvedTerm<Device, Flow> resolved_;  // takes the by-product, if the caller asks for PLQL
  std::unique_ptr<ClosureModel<Device, Flow>> model_;
};

}  // namespace mzles
