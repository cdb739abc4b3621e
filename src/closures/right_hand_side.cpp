#include "src/closures/right_hand_side.hpp"

#include <stdexcept>

#include "generated/listed_models.hpp"

namespace mzles {

template <class Device>
using Terms = std::unique_ptr<RightHandSide<Device>>;

template <class Flow, class Device>
Terms<Device> make_terms(Device& device, const ClosureSettings& settings) {
  for (const ClosureModels& closure : listed_models()) {
    const auto make = std::get<ModelMaker<Flow, Device>>(closure.makers).make;
    if (closure.name == settings.type && make != nullptr) {
      return make(device, settings);
    }
  }
  throw std::invalid_argument("this flow has no closure called " + settings.type);
}

template Terms<Device<double>> make_terms<Burgers>(Device<double>&, const ClosureSettings&);
template Terms<Device<float>> make_terms<Burgers>(Device<float>&, const ClosureSettings&);
template Terms<Device<double>> make_terms<Box>(Device<double>&, const ClosureSettings&);
template Terms<Device<float>> make_terms<Box>(Device<float>&, const ClosureSettings&);
template Terms<ChannelDevice<Device<double>>> make_terms<Channel>(ChannelDevice<Device<double>>&,
                                                                  const ClosureSettings&);
template Terms<ChannelDevice<Device<float>>> make_terms<Channel>(ChannelDevice<Device<float>>&,
                                                                 const ClosureSettings&);

}  // namespace mzles
