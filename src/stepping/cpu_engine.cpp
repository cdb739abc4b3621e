#include "kernels/cpu/device.hpp"
#include "src/stepping/backends.hpp"
#include "src/stepping/stepper.hpp"

namespace mzles {

std::unique_ptr<Engine> make_cpu_engine(const EngineSpec& spec, int threads) {
  return in_precision_of<Engine, PeriodicEngine, cpu::Device>(spec, threads);
}

}  // namespace mzles
