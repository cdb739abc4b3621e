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

  struct Plql {
    Spectrum term;
    Strength strength;  // of 1 times the term
  };

  virtual CaseState state() = 0;
  virtual Spectrum velocity() = 0;
  virtual Plql plql() = 0;
};

class HostClosure {
 public:
  HostClosure() = default;
  HostClosure(const HostClosure&) = delete;
  HostClosure& operator=(const HostClosure&) = delete;
  virtual ~HostClosure() = default;

  struct Force {
    Spectrum term;
    Strength strength;
  };

  virtual Force force_at(DeviceStage& stage) = 0;
};

}  // namespace mzles
