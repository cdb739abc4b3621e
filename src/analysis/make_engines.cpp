#include "src/analysis/make_engines.hpp"

#include <algorithm>

#include "src/backends/choice.hpp"
#include "src/case/closure_rules.hpp"
#include "src/flows/geometry_of.hpp"
#include "src/stepping/units.hpp"

namespace mzles {
namespace {

class ScaledOrthogonal final : public OrthogonalEngine {
 public:
  ScaledOrthogonal(std::unique_ptr<OrthogonalEngine> inner, const Units& units)
      : inner_(std::move(inner)), units_(units) {}

  std::size_t bytes() override { return inner_->bytes(); }
  void allocate() override { inner_->allocate(); }
  void upload(Index member, const Spectrum& resolved) override {
    inner_->upload(member, rescaled(resolved, 1 / units_.speed));
  }
  void start(double dt) override { inner_->start(dt / units_.of({.time = 1})); }
  void advance(Index steps, Index live) override { inner_->advance(steps, live); }
  Spectrum kernel(Index member) override {
    return rescaled(inner_->kernel(member), units_.of({1, -2}));
  }

 private:
  std::unique_ptr<OrthogonalEngine> inner_;
  Units units_;
};

}  // namespace

Index chunk_size(const Geometry& fine, Index members, const Placement& placement) {
  const Index modes = fine.resolved().count();
  const Index most =
      placement.hardware.backend == Backend::cuda
          ? std::max<Index>(1, (Index{1} << 23) / modes)
          : placement.hardware.threads * std::clamp<Index>((Index{1} << 14) / modes, 1, 64);
  return divide_up(members, divide_up(members, most));
}

std::unique_ptr<OrthogonalEngine> make_orthogonal_engine(const Case& spec, Index modes,
                                                         Index members, const Placement& placement,
                                                         double speed) {
  const Geometry fine = geometry_of(spec.flow);
  const Units units{Units::length_of(fine), Units::near(speed)};
  const OrthogonalSpec engine{declaration_of(spec.flow).bilinear,
                              units.applied_to(fine),
                              modes,
                              spec.compute.precision == "single",
                              {units.inverse().convert(linear_operator_of(spec.flow)),
                               units.inverse().convert(diffusion_of(spec.scalar))},
                              units.inverse().convert(friction_of(spec)),
                              spec.kernel.epsilon.value_or(0) / units.of({.time = 1}),
                              members,
                              has_scalar_field(spec)};
  return std::make_unique<ScaledOrthogonal>(
      module_for(placement).orthogonal_engine(engine, choice_in_module(placement)), units);
}

std::unique_ptr<ComparisonEngine> make_comparison_engine(const Case& spec, Index modes,
                                                         const Placement& placement) {
  return make_comparison_engine(spec, geometry_of(spec.flow).coarsened(modes), placement);
}

std::unique_ptr<ComparisonEngine> make_comparison_engine(const Case& spec, const Geometry& coarse,
                                                         const Placement& placement) {
  Case::Closure eddy{"smagorinsky"};
  KeyChecks checks({});
  complete_closure(eddy, spec.flow, has_scalar_field(spec), checks);
  const ComparisonSpec engine{declaration_of(spec.flow).bilinear,
                              geometry_of(spec.flow),
                              coarse,
                              {linear_operator_of(spec.flow), diffusion_of(spec.scalar)},
                              settings_of_model(spec.closure),
                              settings_of_model(eddy),
                              constant_of(eddy),
                              has_scalar_field(spec),
                              spec.kernel.field == "scalar" ? 1 : 0};
  return module_for(placement).comparison_engine(engine, choice_in_module(placement));
}

}  // namespace mzles
