#include <stdexcept>

#include "src/gradients/device_gradients.hpp"

namespace mzles {

template <class Real>
std::unique_ptr<GradientEngine> make_gradients(const typename Device<Real>::Context& context,
                                               WatchedStepper<Real>& stepper,
                                               const EngineSpec& spec) {
  std::unique_ptr<GradientEngine> engine;
  if (const std::optional<GradientSpec>& wanted = spec.gradients) {
    with_flow(spec.flow, spec.has_scalar, [&, &own = *wanted]<class Flow>(Flow) {
      if constexpr (is_walled<Flow> || has_scalar<Flow>) {
        throw std::invalid_argument("this flow has no gradients");
      } else {
        engine = std::make_unique<DeviceGradients<DeviceFor<Flow, Device<Real>>, Flow>>(
            context, stepper, spec, own);
      }
    });
  }
  return engine;
}

template std::unique_ptr<GradientEngine> make_gradients(const Device<double>::Context&,
                                                        WatchedStepper<double>&, const EngineSpec&);
template std::unique_ptr<GradientEngine> make_gradients(const Device<float>::Context&,
                                                        WatchedStepper<float>&, const EngineSpec&);

}  // namespace mzles
