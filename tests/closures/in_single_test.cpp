// A closure in single precision, within a run in double.
#include <gmock/gmock.h>

#include "mzles/error.hpp"
#include "src/case/closure_keys.hpp"
#include "src/flows/geometry_of.hpp"
#include "tests/support/cases.hpp"
#include "tests/support/direct_sums.hpp"

namespace mzles {
namespace {

class InSingle : public OnEachBackend {};
MZLES_ON_EACH_BACKEND(InSingle);

TEST_P(InSingle, TheTermHasSingleDigitsAndTheResolvedTermAllOfItsOwn) {
  Case spec = random_case({6, 7, 22}, "dynamic-tau");
  spec.closure.precision = "single";
  const Geometry geometry = geometry_of(spec.flow);
  for (const double scale : {1.0, 1e-15}) {
    const Spectrum u = times(scale, developed(spec));
    const Spectrum w = direct_plql(u, geometry);
    const double size = std::sqrt(w.energy());
    for (const Hardware& kind : with_each_transform()) {
      const Evaluation found = evaluate(spec, u, kind);
      EXPECT_LT(distance(found.b, direct_bilinear(u, u, geometry, u.band())),
                1e-14 * scale * scale);
      EXPECT_THAT(distance(found.w, w) / size,
                  testing::AllOf(testing::Gt(1e-10), testing::Lt(1e-6)));
      EXPECT_LT(divergence(found.w, geometry), 1e-14 * size);
    }
  }
}

TEST_P(InSingle, EveryClosureInEveryFlowGivesItsRunInDouble) {
  for (Case spec : {random_case({20}, "none"), random_case({8, 6, 7}, "none"),
                    channel_case({6, 9, 6}, "none")}) {
    spec.time.cfl.reset();
    spec.time.dt = 0.01;
    const std::vector<double> plain = velocity_at(0.03, spec, one_thread);
    for (const std::string& name : closure_names(spec.flow)) {
      spec.closure = {name};
      set_required_keys(spec.closure, 0.05);
      const std::vector<double> expected = velocity_at(0.03, spec, one_thread);
      spec.closure.precision = "single";
      EXPECT_LE(distance(velocity_at(0.03, spec, hardware()), expected),
                1e-4 * distance(expected, plain) + 1e-13)
          << to_toml(spec);
    }
  }
}

TEST_P(InSingle, AMeasurementChangesNoBitOfTheStepsThatReuseItsClosure) {
  for (Case spec : {random_case({8, 8, 8}, "dynamic-tau"), random_case({8, 8, 8}, "smagorinsky"),
                    channel_case({6, 9, 6}, "dynamic-tau")}) {
    spec.closure.update = "step";
    spec.closure.precision = "single";
    Simulation watched(spec, hardware());
    Simulation unwatched(spec, hardware());
    for (const double time : {0.2, 0.4}) {
      watched.statistics();
      watched.advance_to(time);
      unwatched.advance_to(time);
    }
    EXPECT_EQ(watched.velocity(), unwatched.velocity());
    watched.statistics();
    for (Simulation* simulation : {&watched, &unwatched}) {
      simulation->set_velocity(velocity_at(0, spec, one_thread));
      simulation->advance_to(0.5);
    }
    EXPECT_EQ(watched.velocity(), unwatched.velocity());
  }
}

TEST(ClosurePrecision, CannotBeAboveTheRuns) {
  Case spec = random_case({8}, "dynamic-tau");
  spec.closure.precision = "double";
  EXPECT_FALSE(completed(spec).closure.precision);
  spec.compute.precision = "single";
  EXPECT_THAT([&] { completed(spec); }, testing::ThrowsMessage<InputError>(
                                            testing::HasSubstr("closure.precision cannot be")));
}

}  // namespace
}  // namespace mzles
