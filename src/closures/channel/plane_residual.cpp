#include "src/closures/channel/plane_residual.hpp"

#include "kernels/device.hpp"

namespace mzles {

template <class Device>
void PlanePressure<Device>::remove_from(const FieldView<Real>& field) {
  transform_.to_series(field, field);
  device_->team_for_each_column(field.band,
                                RemovePressure<Real>{equations_.view(), spare_.view(), field});
  transform_.to_planes(field, field);
}

template class PlanePressure<ChannelDevice<Device<double>>>;
template class PlanePressure<ChannelDevice<Device<float>>>;

}  // namespace mzles
