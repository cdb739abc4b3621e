#include "src/run/workloads.hpp"

#include <fftw3.h>

#include <algorithm>
#include <chrono>
#include <cmath>

#include "src/starts/starts.hpp"
#include "src/stepping/schemes.hpp"

namespace mzles {
namespace {

template <class Work>
double seconds_for(const Work& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

Case case_of(const Workload& workload, const std::string& precision) {
  Case spec;
  spec.flow = {"box", {workload.modes}, {}, 0.01};
  spec.initial.type = "rogallo";
  spec.initial.peak_wavenumber = static_cast<double>(workload.modes) / 8;  // fills every mode
  spec.closure.type = workload.closure;
  spec.time.dt = 1e-4;
  spec.compute.precision = precision;
  return completed(spec);
}

}  // namespace

SteppingWork::SteppingWork(const Workload& workload, const std::string& precision,
                           const Placement& placement)
    : spec_(case_of(workload, precision)), batch_({spec_}, placement) {
  batch_.start_from(0, starting_field(spec_));
  time_a_stage();  // touches the memory, or records the graph
}

double SteppingWork::time_a_stage() {
  const CaseState& state = batch_.state(0);
  const Index first_step = state.clock.step;
  const double span = state.fixed_dt * static_cast<double>(batch_.engine().steps_between_looks());
  const double seconds = seconds_for([&] { batch_.advance_to(state.clock.time + span); });
  if (state.fault != Fault::none) {
    throw_fault(state, state.fault);
  }
  return seconds /
         static_cast<double>((state.clock.step - first_step) * std::ssize(runge_kutta_stages));
}

Yardstick::Yardstick(Index side)
    : in_(fftw_alloc_real(static_cast<std::size_t>(side * side * side)), fftw_free),
      out_(fftw_alloc_real(static_cast<std::size_t>(side * side * (side + 2))), fftw_free),
      plan_(fftw_plan_dft_r2c_3d(static_cast<int>(side), static_cast<int>(side),
                                 static_cast<int>(side), in_.get(),
                                 reinterpret_cast<fftw_complex*>(out_.get()), FFTW_MEASURE),
            fftw_destroy_plan) {
  for (Index i = 0; i < side * side * side; ++i) {
    in_.get()[i] = std::sin(static_cast<double>(i));
  }
}

double Yardstick::time_a_transform() {
  constexpr int repeats = 8;
  fftw_execute(plan_.get());  // brings what fits back into the cache
  return seconds_for([&] {
           for (int i = 0; i < repeats; ++i) {
             fftw_execute(plan_.get());
           }
         }) /
         repeats;
}

double median(std::vector<double> values) {
  std::ranges::sort(values);
  return (values[values.size() / 2] + values[(values.size() - 1) / 2]) / 2;
}

}  // namespace mzles
