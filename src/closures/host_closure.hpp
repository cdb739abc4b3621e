// How the device's side of the custom closure calls the host's.
#pragma once

#include "kernels/core/case_state.hpp"
#include "kernels/core/spectrum.hpp"

namespace mzles {

/// Each call waits for the device.
class DeviceStage {
 public:
  DeviceStage() = default;
  DeviceStage(const DeviceStage&) = delete;
  DeviceStage& operator=(const DeviceStage&) = delete;
  virtual ~DeviceStage() = default;

  virtual CaseState state() = 0;
  /// The spectra have the components of the velocity and of any scalar.
  virtual void velocity(Spectrum& to) = 0;
  /// Gives its stiffness, with c = 1.
  virtual ClosureFit plql(Spectrum& to) = 0;
};

class HostClosure {
 public:
  HostClosure() = default;
  HostClosure(const HostClosure&) = delete;
  HostClosure& operator=(const HostClosure&) = delete;
  virtual ~HostClosure() = default;

  struct Force {
    const Spectrum* term;  // until the next call
    ClosureFit fit;
  };

  virtual Force force_at(DeviceStage& stage) = 0;
};

}  // namespace mzles
