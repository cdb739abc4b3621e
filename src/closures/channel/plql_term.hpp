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

template <class Device, int Scalars>
class PlqlClosure<Device, ChannelFlow<Scalars>>
    : public ClosureModel<Device, ChannelFlow<Scalars>> {
  using Flow = ChannelFlow<Scalars>;
  using Real = typename Device::Real;

 public:
  PlqlClosure(Device& device, ResolvedTerm<Device, ChannelFlow<Scalars>>& resolved,
              const ClosureSettings& settings);

  bool always_yields_b() const override { return true; }

 protected:
  ChannelPlqlStiffness form_plql(const FieldView<Real>& /*u*/) {
    const ChannelPlqlStiffness stiffness = form_on_planes({});
    this->device().lower(this->w().view());
    return stiffness;
  }

  /// Fills the resolved term and the sums for this test filter, and leaves w as the device's force.
  ChannelPlqlStiffness form_on_planes(const TestFilter& test);

  /// The fields on the planes that this reads and writes.
  StorePlanePlql<Real> on_planes(const TestFilter& test) const {
    const Device& device = this->device();
    return {device.velocity(), b_planes_.view(), device.force(), test,
            device.geometry().template cutoff<Real>()};
  }

  const PlqlSums* plql_sums() const { return sums_.data(); }
  double plql_noise() const { return route_->noise(); }

 private:
  Field<Real> b_planes_;
  Buffer<PlaneSums> plane_sums_;
  Buffer<double> peaks_;
  Buffer<PlqlSums> sums_;  // of each field in turn
  Buffer<ChannelStiffness> stiffness_;
  std::unique_ptr<ChannelRoute<Device>> route_;
};

}  // namespace mzles
