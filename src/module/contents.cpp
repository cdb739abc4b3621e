#include "src/module/contents.hpp"

#include "generated/compiled_flows.hpp"
#include "mzles/error.hpp"

namespace mzles {
namespace {

template <class Made, class Spec>
std::unique_ptr<Made> make_for_flow(const Spec& spec, const DeviceChoice& choice) {
  std::unique_ptr<Made> made;
  CompiledFlows::for_each([&]<class Flow>(Flow) {
    if (Flow::name == spec.flow && has_scalar<Flow> == spec.has_scalar) {
      made = FlowEngines<Flow>::make(spec, choice);
    }
  });
  if (!made) {
    throw InputError("this build has no kernels for the flow " + std::string(spec.flow) +
                     (spec.has_scalar ? " with a scalar" : "") +
                     ", as MZLES_FLOWS left them out; scripts/build adds them");
  }
  return made;
}

}  // namespace

std::unique_ptr<Engine> make_stepping_engine(const EngineSpec& spec, const DeviceChoice& choice) {
  return make_for_flow<Engine>(spec, choice);
}

std::unique_ptr<OrthogonalEngine> make_orthogonal(const OrthogonalSpec& spec,
                                                  const DeviceChoice& choice) {
  return make_for_flow<OrthogonalEngine>(spec, choice);
}

std::unique_ptr<ComparisonEngine> make_comparison(const ComparisonSpec& spec,
                                                  const DeviceChoice& choice) {
  return make_for_flow<ComparisonEngine>(spec, choice);
}

}  // namespace mzles
