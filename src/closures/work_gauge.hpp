// Measures the work of a closure that may feed the flow.
#pragma once

#include "kernels/channel/measures.hpp"
#include "kernels/terms/work.hpp"
#include "src/closures/closure_model.hpp"
#include "src/flows/flows.hpp"

namespace mzles {

template <class Device, class Flow>
class WorkGauge {
  using Real = typename Device::Real;

 public:
  explicit WorkGauge(const ClosureModel<Device, Flow>& closure)
      : closure_(&closure),
        coarse_(Band::of(closure.device().geometry().modes, 2)),
        sums_(closure.device().template buffer<WorkSums>(closure.device().members())) {}

  /// form(mode) completes w, and judge(member) the fit. They share this gauge's launches.
  template <class Form, class Judge>
  void measure(const FieldView<Real>& u, const Form& form, const Judge& judge) const {
    Device& device = closure_->device();
    const FieldView<Real> w = closure_->w().view();
    if constexpr (is_walled<Flow>) {
      device.for_each_layer(u.band, u.layers, form);
      device.vectors().to_planes(w, device.force());
      device.reduce(u.band,
                    OverPlanes<Real, WorkTerms<Flow, Real, DoNothing>>{
                        device.planes(),
                        device.plane_count(),
                        {{}, device.velocity(), device.force(), coarse_}},
                    sums_.data());
    } else {
      device.reduce(u.band, WorkTerms<Flow, Real, Form>{form, u, w, coarse_}, sums_.data());
    }
    device.for_each_member(NoteWork<Real, Judge>{judge, sums_.data(), closure_->fits().data()});
  }

 private:
  const ClosureModel<Device, Flow>* closure_;
  Band coarse_;
  Buffer<WorkSums> sums_;
};

}  // namespace mzles
