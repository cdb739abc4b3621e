#include "src/analysis/make_engines.hpp"

#include <algorithm>

#include "src/backends/choice.hpp"
#include "src/case/closure_rules.hpp"
#include "src/flows/geometry_of.hpp"

namespace mzles {

Index chunk_size(const Geometry& fine, Index members, const Placement& placement) {
  const Index modes = fine.resolved().count();
  const Index most =
      placement.hardware.backend == Backend::cuda
          ? std::max<Index>(1, (Index{1} << 23) / modes)
          : placement.hardware.threads * std::clamp<Index>((Index{1} << 14) / modes, 1, 64);
  return divide_up(members, divide_up(members, most));
}

std::unique_ptr<OrthogonalEngine> make_orthogonal_engine(const Case& spec, Index modes,
                                                         Index members,
                                                         const Placement& placement) {
  const OrthogonalSpec engine{spec.flow.type,
                              geometry_of(spec.flow),
                              modes,
                              spec.compute.precision == "single",
                              spec.flow.viscosity,
                              spec.kernel.epsilon.value_or(0),
                              members};
  return module_for(placement).orthogonal_engine(engine, choice_in_module(placement));
}

std::unique_ptr<ComparisonEngine> make_comparison_engine(const Case& spec, Index modes,
                                                         const Placement& placement) {
  return make_comparison_engine(spec, geometry_of(spec.flow).coarsened(modes), placement);
}

std::unique_ptr<ComparisonEngine> make_comparison_engine(const Case& spec, const Geometry& coarse,
                                                         const Placement& placement) {
  Case::Closure eddy{"smagorinsky"};
  KeyChecks checks({});
  complete_closure(eddy, spec.flow, checks);
  const ComparisonSpec engine{
      spec.flow.type,      geometry_of(spec.flow),          coarse,
      spec.flow.viscosity, settings_of_model(spec.closure), settings_of_model(eddy),
      constant_of(eddy)};
  return module_for(placement).comparison_engine(engine, choice_in_module(placement));
}

}  // namespace mzles
