#include "kernels/cpu/device.hpp"
#include "src/stepping/backends.hpp"
#include "src/stepping/device_engine.hpp"

namespace mzles {

std::unique_ptr<Engine> make_cpu_engine(const Case& spec, Index members, int threads) {
  return make_device_engine<cpu::Device>(spec, members, threads);
}

}  // namespace mzles
