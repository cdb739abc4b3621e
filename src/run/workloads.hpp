// What `mzles bench` and the programs in bench/ time.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "src/stepping/batch.hpp"

struct fftw_plan_s;

namespace mzles {

struct Workload {
  const char* closure;
  Index modes;      // of a cube
  Index yardstick;  // the side of the transform that it is measured against
};

inline constexpr std::array<Workload, 3> workloads{
    {{"dynamic-tau", 64, 128}, {"dynamic-smagorinsky", 64, 128}, {"none", 128, 192}}};

/// Runge-Kutta steps of decaying turbulence.
class SteppingWork {
 public:
  SteppingWork(const Workload& workload, const std::string& precision, const Placement& placement);

  /// Takes a burst of steps, and gives the seconds for one right-hand side and its stage update.
  double time_a_stage();

 private:
  Case spec_;
  Batch batch_;
};

/// One real-to-complex 3-D transform by FFTW: FFTW_MEASURE, one thread, double precision.
class Yardstick {
 public:
  explicit Yardstick(Index side);

  /// The seconds for one transform, as a mean over a few in a row.
  double time_a_transform();

 private:
  using Memory = std::unique_ptr<double, void (*)(void*)>;

  Memory in_;
  Memory out_;
  std::unique_ptr<fftw_plan_s, void (*)(fftw_plan_s*)> plan_;
};

double median(std::vector<double> values);

}  // namespace mzles
