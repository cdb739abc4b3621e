// The outputs' own work on the device at each row. It is the same for all flows, and so is compiled
// once, in src/module/samplers.cpp.
#pragma once

#include <memory>
#include <vector>

#include "kernels/device.hpp"
#include "src/stepping/engine.hpp"

namespace mzles {

template <class Real>
class Samplers {
 public:
  /// They take no memory if the spec has no sampled output.
  Samplers(const typename Device<Real>::Context& context, const EngineSpec& spec);
  Samplers(const Samplers&) = delete;
  Samplers& operator=(const Samplers&) = delete;
  ~Samplers();

  /// Level 0 is the field itself, and the others are the filtered ones.
  void sample(std::size_t level, const OutputFields<Real>& fields);

  void start_download();
  std::vector<double> finish_download(Index member);

 private:
  struct Work;

  std::unique_ptr<Work> work_;
};

}  // namespace mzles
