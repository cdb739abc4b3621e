// What every module holds. It is compiled for each back end.
#pragma once

#include "mzles/version.hpp"
#include "src/analysis/engines.hpp"
#include "src/backends/module.hpp"

namespace mzles {

/// CMake writes a file for each flow that compiles these.
template <class Flow>
struct FlowEngines {
  static std::unique_ptr<Engine> make(const EngineSpec& spec, const DeviceChoice& choice);
  static std::unique_ptr<OrthogonalEngine> make(const OrthogonalSpec& spec,
                                                const DeviceChoice& choice);
  static std::unique_ptr<ComparisonEngine> make(const ComparisonSpec& spec,
                                                const DeviceChoice& choice);
};

std::unique_ptr<Engine> make_stepping_engine(const EngineSpec& spec, const DeviceChoice& choice);
std::unique_ptr<OrthogonalEngine> make_orthogonal(const OrthogonalSpec& spec,
                                                  const DeviceChoice& choice);
std::unique_ptr<ComparisonEngine> make_comparison(const ComparisonSpec& spec,
                                                  const DeviceChoice& choice);

inline constexpr Module common_contents{version, make_stepping_engine, make_orthogonal,
                                        make_comparison};

}  // namespace mzles
