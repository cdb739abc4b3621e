#include "kernels/channel/stokes.hpp"
#include "kernels/cpu/device.hpp"
#include "src/module/contents.hpp"

namespace mzles {
namespace {

/// A Stokes step of no length, from rest.
void project_on_cpu(Spectrum& velocity, const Geometry& geometry) {
  using Device = cpu::Device<double>;
  Device device(geometry, 1, {.threads = 1});
  const Stokes<Device> stokes(device);
  const Field<double> given = device.field(3, velocity.band(), geometry.layers);
  const Field<double> result = device.field(3, velocity.band(), geometry.layers);
  device.allocate();
  Device::FieldTransfer(device, given).upload(0, velocity);
  device.team_for_each_column(velocity.band(),
                              [&](const cpu::Mode<double>& mode, const Alone& team) {
                                stokes.solve()(mode, team, result.view(), given.view(), 0, 0);
                              });
  Device::FieldTransfer transfer(device, result);
  transfer.start_download();
  velocity = transfer.finish_download(0);
}

}  // namespace

const Module* mzles_module() {
  static constexpr CpuModule contents{common_contents, 8 * cpu::vector_bytes, cpu::default_threads,
                                      project_on_cpu};
  return &contents;
}

}  // namespace mzles
