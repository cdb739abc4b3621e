// b and w = PLQL u between walls, by either route, with or without pressure. The Mori-Zwanzig
// closures themselves are those of the box.
#pragma once

#include <memory>

#include "kernels/channel/over_planes.hpp"
#include "src/closures/plql_term.hpp"
#include "src/flows/channel.hpp"

namespace mzles {

template <class Device>
using ChannelRoute = PlqlRoute<StorePlanePlql<typename Device::Real>, PlaneSums>;

template <class Device>
class PlqlClosure<Device, Channel> : public ClosureModel<Device, Channel> {
  using Real = typename Device::Real;

 public:
  PlqlClosure(Device& device, ResolvedTerm<Device, Channel>& resolved,
              const ClosureSettings& settings);

  bool always_yields_b() const override { return true; }

 protected:
  ChannelPlqlStiffness form_plql(const FieldView<Real>& u, const TestFilter& test = {});

  double plql_noise() const { return route_->noise(); }

 private:
  Field<Real> b_planes_;
  Buffer<PlaneSums> plane_sums_;
  Buffer<double> peaks_;
  Buffer<PlqlSums> sums_;
  Buffer<ChannelStiffness> stiffness_;
  std::unique_ptr<ChannelRoute<Device>> route_;
};

}  // namespace mzles
